// SPDX-License-Identifier: GPL-3.0-or-later
// Ogg and FLAC. Whatever can be decoded is read, and whatever cannot gets a warning.

#include "io/common/recognise.h"
#include "io/recordings/ogg_chain.h"
#include "io/recordings/samples.h"
#include "io/recordings/sound_decoder.h"
#include <deque>

namespace gr::fde::detail {
namespace {

//! One or more links that have the same rate and channels.
class compressed_source : public sample_source
{
public:
    compressed_source(input_file file, const std::string& name, bool audio_too)
        : d_file(std::move(file)), d_is_flac(name == "FLAC")
    {
        if (!d_file.size())
            d_file.reject(
                name, " cannot be read from a pipe; save it first, or send raw samples");
        const byte_range whole{ id3_tag_bytes(d_file.peek(id3_header_bytes)),
                                *d_file.size() };
        d_file.seek(whole.first);
        if (!d_is_flac)
            find_links();
        if (d_links.empty())
            d_links = { without_id3v1(whole) };

        d_decoder.emplace(d_file, d_links.front());
        if (!d_decoder->refusal().empty())
            d_file.reject("it is damaged, or a kind of ", name,
                          " that libsndfile cannot read (", d_decoder->refusal(), "); ",
                          by_ffmpeg);
        info.is_audio = takes_as_audio(
            d_file, static_cast<uint64_t>(d_decoder->channels()), audio_too);
        info.format = name;
        info.sample_rate = d_decoder->sample_rate();
        info.length = d_decoder->length();
        if (d_links.size() > 1)
            keep_links_that_fit();
    }

    size_t read_some(gr_complex* samples, size_t n) override
    {
        auto* values = reinterpret_cast<float*>(samples);
        size_t got = 0;
        while (got == 0 && !d_links.empty()) {
            got = d_decoder->read(values, std::min(n, longest_read));
            d_place += got;
            if (d_decoder->has_failed() ? !go_past_fault(got) : got == 0)
                end_link();
        }
        for (size_t i = got; info.is_audio && i > 0; --i)
            samples[i - 1] = values[i - 1];
        return got;
    }

private:
    //! So that a fault's place is known about as well as a codec's block allows.
    static constexpr size_t longest_read = 4096;

    //! The same words are not said twice.
    template <class... Parts>
    void warn(const Parts&... parts)
    {
        const std::string warning = text(d_file.name(), ": ", parts...);
        if (std::find(info.warnings.begin(), info.warnings.end(), warning) ==
            info.warnings.end())
            info.warnings.push_back(warning);
    }

    byte_range without_id3v1(byte_range whole)
    {
        constexpr uint64_t tag_bytes = 128;
        if (whole.end < whole.first + tag_bytes)
            return whole;
        d_file.seek(whole.end - tag_bytes);
        return { whole.first, whole.end - (d_file.peek(3) == "TAG" ? tag_bytes : 0) };
    }

    void find_links()
    {
        const ogg_chain chain(d_file);
        d_links.assign(chain.links.begin(), chain.links.end());
        if (chain.first_damage)
            warn("it is damaged at byte ", *chain.first_damage,
                 "; the samples that were there are missing");
        if (chain.is_cut)
            warn("it is cut off, or was never closed; what is there is read");
        if (chain.is_multiplexed)
            warn("it has several streams side by side; only the first is read");
        d_has_told_of_loss = !info.warnings.empty();
    }

    void keep_links_that_fit()
    {
        const int channels = d_decoder->channels();
        std::deque<byte_range> kept{ d_links.front() };
        for (size_t i = 1; i < d_links.size(); ++i) {
            const sound_decoder& link = d_decoder.emplace(d_file, d_links[i]);
            if (link.refusal().empty() && link.channels() == channels &&
                link.sample_rate() == info.sample_rate) {
                kept.push_back(d_links[i]);
                info.length = info.length && link.length()
                                  ? std::optional(*info.length + *link.length())
                                  : std::nullopt;
            }
        }
        warn("it is a chain of ", d_links.size(), " recordings, which are read as one",
             kept.size() == d_links.size()
                 ? ""
                 : text(", but for ", d_links.size() - kept.size(),
                        " whose rate or channels differ from the first's, or that cannot "
                        "be read; ",
                        by_ffmpeg));
        d_links = std::move(kept);
        d_decoder.emplace(d_file, d_links.front());
    }

    //! Says whether the link has more to read.
    bool go_past_fault(size_t got)
    {
        if (d_is_flac)
            return find_next_frame();
        // libsndfile drops one packet, and then goes on.
        if (d_decoder->is_opus())
            warn("the positions in its Opus pages are off, and libsndfile drops a packet "
                 "at each such place; to get every sample, convert it with: "
                 "opusdec IN OUT.wav");
        else
            warn("part of it cannot be decoded; ", by_ffmpeg);
        d_has_told_of_loss = true;
        constexpr int most_in_a_row = 100; // which is no longer a fault in one place
        d_faults = got > 0 ? 0 : d_faults + 1;
        return d_faults < most_in_a_row;
    }

    //! A decoder that has failed stays so. A new one seeks past the fault, in growing
    //! steps.
    bool find_next_frame()
    {
        const uint64_t length = d_decoder->length().value_or(0), fault = d_place;
        if (length == 0 || fault >= length) {
            warn("it is damaged or cut off, or has more after its end; ",
                 d_place - d_skipped, " samples were read");
            return false;
        }
        for (uint64_t step = 16; fault + step < length; step += step / 4) {
            if (d_decoder.emplace(d_file, d_links.front()).seek(fault + step)) {
                d_place += step;
                d_skipped += step;
                return true;
            }
        }
        return false;
    }

    void end_link()
    {
        // Vorbis may count samples in its last block that it lacks.
        const uint64_t read = d_place - d_skipped,
                       length = d_decoder->length().value_or(0),
                       slack = d_is_flac ? 0 : 4096;
        if (read + slack < length && !d_has_told_of_loss)
            warn("it is damaged or cut off; ", read, " of its ", length,
                 " samples were read");
        d_links.pop_front();
        d_place = d_skipped = 0;
        if (!d_links.empty())
            d_decoder.emplace(d_file, d_links.front());
    }

    input_file d_file;
    const bool d_is_flac;
    std::deque<byte_range> d_links; //!< from the present one on
    std::optional<sound_decoder> d_decoder;
    uint64_t d_place = 0, d_skipped = 0; //!< in that link's samples
    int d_faults = 0;
    bool d_has_told_of_loss = false;
};

} // namespace

source_ptr open_compressed(input_file file, const std::string& name, bool audio_too)
{
    return std::make_unique<compressed_source>(std::move(file), name, audio_too);
}

} // namespace gr::fde::detail

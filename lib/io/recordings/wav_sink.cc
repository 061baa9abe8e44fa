// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/samples.h"
#include <climits>
#include <sndfile.h>

namespace gr::fde::detail {
namespace {

sample_type as_wav_stores(const std::string& path, sample_type type)
{
    if (type.kind == (type.bytes == 1 ? 'i' : 'u'))
        refuse(path, ": WAV has no ", type.bytes == 1 ? "signed 8" : "unsigned 16",
               "-bit type; use cu8 or cs16");
    type.zero = std::ceil(type.zero);
    return type;
}

class wav_sink : public raw_sink
{
public:
    wav_sink(const std::string& path, const sample_type& type, int rate, bool may_be_long)
        : raw_sink(path, as_wav_stores(path, type)), d_sound(nullptr, sf_close)
    {
        if (!d_file.can_go_back())
            refuse(
                path,
                ": WAV cannot go to a pipe or be appended, since its header comes last");
        SF_INFO header{};
        header.samplerate = rate;
        header.channels = 2;
        header.format = (may_be_long ? SF_FORMAT_RF64 : SF_FORMAT_WAV) |
                        (type.bytes == 1    ? SF_FORMAT_PCM_U8
                         : type.bytes == 2  ? SF_FORMAT_PCM_16
                         : type.kind == 'i' ? SF_FORMAT_PCM_32
                         : type.bytes == 4  ? SF_FORMAT_FLOAT
                                            : SF_FORMAT_DOUBLE);
        d_sound.reset(sf_open_fd(d_file.descriptor(), SFM_WRITE, &header, SF_FALSE));
        check(d_sound != nullptr);
        if (may_be_long)
            sf_command(d_sound.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
        else // that chunk has the time of day in it
            sf_command(d_sound.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    }

    void write(const gr_complex* samples, size_t n) override
    {
        const std::string_view bytes = encoded(samples, n);
        const auto size = static_cast<sf_count_t>(bytes.size());
        check(sf_write_raw(d_sound.get(), bytes.data(), size) == size);
    }

    void finish() override
    {
        check(sf_close(d_sound.release()) == 0);
        raw_sink::finish();
    }

private:
    void check(bool succeeded) const
    {
        if (!succeeded)
            throw std::runtime_error(
                text(d_file.name(), ": ", sf_strerror(d_sound.get())));
    }

    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> d_sound;
};

} // namespace

sink_ptr create_wav(const std::string& path,
                    const sample_type& type,
                    std::optional<double> sample_rate,
                    std::optional<uint64_t> length)
{
    if (!sample_rate)
        refuse(path,
               ": WAV needs a sample rate, and the input has none; use --sample-rate");
    const double rate =
        within("a WAV file's sample rate", std::round(*sample_rate), 1, INT_MAX);
    sink_ptr sink =
        std::make_unique<wav_sink>(path, type, static_cast<int>(rate),
                                   !length || *length > 0xf0000000 / (2 * type.bytes));
    if (std::abs(rate - *sample_rate) > 1e-12 * rate)
        sink->warnings.push_back(text(path, ": WAV holds only whole rates, so it says ",
                                      rate, " Hz for ", *sample_rate,
                                      " Hz; SigMF would hold the true rate"));
    return sink;
}

} // namespace gr::fde::detail

// SPDX-License-Identifier: GPL-3.0-or-later
// Ogg and FLAC, through libsndfile.

#include "io/recordings/samples.h"
#include <sndfile.h>

namespace gr::fde::detail {
namespace {

class compressed_source : public sample_source
{
public:
    compressed_source(input_file file, const std::string& name, bool audio_too)
        : d_file(std::move(file))
    {
        if (!d_file.size())
            d_file.reject(
                name, " cannot be read from a pipe; save it first, or send raw samples");
        SF_VIRTUAL_IO io{ size_of, seek_in, read_from, nullptr, place_in };
        SF_INFO facts{};
        d_sound.reset(sf_open_virtual(&io, SFM_READ, &facts, this));
        rethrow();
        if (!d_sound)
            d_file.reject("it is damaged, or a kind of ", name,
                          " that libsndfile cannot read: ", sf_strerror(nullptr));
        info.is_audio =
            takes_as_audio(d_file, static_cast<uint64_t>(facts.channels), audio_too);
        info.format = name;
        info.sample_rate = facts.samplerate;
        if (facts.frames > 0 && facts.frames < SF_COUNT_MAX)
            info.length = facts.frames;
    }

    size_t read_some(gr_complex* samples, size_t n) override
    {
        if (d_has_ended)
            return 0;
        auto* values = reinterpret_cast<float*>(samples);
        const auto got = static_cast<size_t>(
            sf_readf_float(d_sound.get(), values, static_cast<sf_count_t>(n)));
        rethrow();
        for (size_t i = got; info.is_audio && i > 0; --i)
            samples[i - 1] = values[i - 1];
        d_read += got;
        d_has_ended = got < n;
        // Vorbis may count samples in it that it lacks.
        constexpr uint64_t last_block = 4096;
        if (d_has_ended && d_read + last_block < info.length.value_or(0))
            info.warnings.push_back(text(d_file.name(), ": it is damaged or cut off; ",
                                         d_read, " of its ", *info.length,
                                         " samples were read"));
        return got;
    }

private:
    //! An exception must not pass through the library, so it waits for rethrow().
    template <class Action>
    static sf_count_t with_file(void* user, Action action)
    {
        auto* self = static_cast<compressed_source*>(user);
        try {
            return static_cast<sf_count_t>(action(self->d_file));
        } catch (const std::exception&) {
            self->d_failure = std::current_exception();
            return 0;
        }
    }

    void rethrow() const
    {
        if (d_failure)
            std::rethrow_exception(d_failure);
    }

    static sf_count_t size_of(void* user)
    {
        return with_file(user, [](input_file& file) { return file.size().value_or(0); });
    }

    static sf_count_t place_in(void* user)
    {
        return with_file(user, [](input_file& file) { return file.position(); });
    }

    static sf_count_t seek_in(sf_count_t offset, int whence, void* user)
    {
        offset += whence == SEEK_CUR   ? place_in(user)
                  : whence == SEEK_END ? size_of(user)
                                       : 0;
        return with_file(user, [&](input_file& file) {
            file.seek(static_cast<uint64_t>(std::max<sf_count_t>(offset, 0)));
            return file.position();
        });
    }

    static sf_count_t read_from(void* to, sf_count_t n, void* user)
    {
        return with_file(user, [&](input_file& file) {
            return file.read(to, static_cast<size_t>(n));
        });
    }

    input_file d_file;
    std::exception_ptr d_failure;
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> d_sound{ nullptr, sf_close };
    uint64_t d_read = 0;
    bool d_has_ended = false;
};

} // namespace

source_ptr open_compressed(input_file file, const std::string& name, bool audio_too)
{
    return std::make_unique<compressed_source>(std::move(file), name, audio_too);
}

} // namespace gr::fde::detail

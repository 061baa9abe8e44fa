// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/sound_decoder.h"

namespace gr::fde::detail {

sound_decoder::sound_decoder(input_file& file, byte_range range) : d_file(file)
{
    d_file.keep_to(range.first, range.end - range.first);
    SF_VIRTUAL_IO io{ size_of, seek_in, read_from, nullptr, place_in };
    d_sound.reset(sf_open_virtual(&io, SFM_READ, &d_facts, this));
    rethrow();
    if (!d_sound)
        d_refusal = sf_strerror(nullptr);
}

bool sound_decoder::is_opus() const
{
    constexpr int opus = 0x64; // SF_FORMAT_OPUS, which a libsndfile before 1.0.29 lacks
    return (d_facts.format & SF_FORMAT_SUBMASK) == opus;
}

std::optional<uint64_t> sound_decoder::length() const
{
    if (d_facts.frames > 0 && d_facts.frames < SF_COUNT_MAX)
        return d_facts.frames;
    return std::nullopt;
}

size_t sound_decoder::read(float* values, size_t frames)
{
    const sf_count_t got =
        sf_readf_float(d_sound.get(), values, static_cast<sf_count_t>(frames));
    rethrow();
    return static_cast<size_t>(got);
}

bool sound_decoder::seek(uint64_t frame)
{
    const bool is_there =
        d_sound && sf_seek(d_sound.get(), static_cast<sf_count_t>(frame), SEEK_SET) >= 0;
    rethrow();
    return is_there;
}

//! An exception must not pass through the library, so it waits for rethrow().
template <class Action>
sf_count_t sound_decoder::with_file(void* user, Action action)
{
    auto* self = static_cast<sound_decoder*>(user);
    try {
        return static_cast<sf_count_t>(action(self->d_file));
    } catch (const std::exception&) {
        self->d_failure = std::current_exception();
        return 0;
    }
}

void sound_decoder::rethrow() const
{
    if (d_failure)
        std::rethrow_exception(d_failure);
}

sf_count_t sound_decoder::size_of(void* user)
{
    return with_file(user, [](input_file& file) { return file.size().value_or(0); });
}

sf_count_t sound_decoder::place_in(void* user)
{
    return with_file(user, [](input_file& file) { return file.position(); });
}

sf_count_t sound_decoder::seek_in(sf_count_t offset, int whence, void* user)
{
    offset += whence == SEEK_CUR   ? place_in(user)
              : whence == SEEK_END ? size_of(user)
                                   : 0;
    return with_file(user, [&](input_file& file) {
        file.seek(static_cast<uint64_t>(std::max<sf_count_t>(offset, 0)));
        return file.position();
    });
}

sf_count_t sound_decoder::read_from(void* to, sf_count_t n, void* user)
{
    return with_file(
        user, [&](input_file& file) { return file.read(to, static_cast<size_t>(n)); });
}

} // namespace gr::fde::detail

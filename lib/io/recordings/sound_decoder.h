// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/input_file.h"
#include <memory>
#include <sndfile.h>

namespace gr::fde::detail {

//! libsndfile on a range of a file's bytes. Only one may be in use on a file at a time.
class sound_decoder
{
public:
    sound_decoder(input_file& file, byte_range range);
    sound_decoder(const sound_decoder&) = delete;
    sound_decoder& operator=(const sound_decoder&) = delete;

    //! Why it could not be opened; empty if it could.
    const std::string& refusal() const { return d_refusal; }

    int channels() const { return d_facts.channels; }
    int sample_rate() const { return d_facts.samplerate; }
    bool is_opus() const;

    //! In frames, if the file tells.
    std::optional<uint64_t> length() const;

    //! Returns how many frames it has read.
    size_t read(float* values, size_t frames);

    //! Whether the last read met a fault.
    bool has_failed() const { return sf_error(d_sound.get()) != 0; }

    bool seek(uint64_t frame);

private:
    template <class Action>
    static sf_count_t with_file(void* user, Action action);
    static sf_count_t size_of(void* user);
    static sf_count_t place_in(void* user);
    static sf_count_t seek_in(sf_count_t offset, int whence, void* user);
    static sf_count_t read_from(void* to, sf_count_t n, void* user);
    void rethrow() const;

    input_file& d_file;
    std::exception_ptr d_failure;
    SF_INFO d_facts{};
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> d_sound{ nullptr, sf_close };
    std::string d_refusal;
};

} // namespace gr::fde::detail

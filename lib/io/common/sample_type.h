// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::fde::detail {

//! How one real value is stored. It stands for (stored − zero) / full_scale.
struct sample_type {
    char kind; //!< 'f', 'i' or 'u'
    size_t bytes;
    bool big_endian;
    double zero, full_scale;

    //! Integers span −1 to 1, and unsigned ones have their zero between two codes.
    static sample_type usual(char kind, size_t bytes, bool big_endian = false);

    //! For "cs16" and its other names, in lower case.
    static std::optional<sample_type> from_raw_name(const std::string& name);

    //! For "ci16_le" and the like.
    static std::optional<sample_type> from_sigmf_name(const std::string& name);

    std::string sigmf_name() const;

    //! Whether the bytes are this machine's floats.
    bool is_native() const;

    void decode(const char* from, size_t values, float* to) const;

    //! For the raw types. Returns how many complex samples had to be clipped.
    size_t encode(const float* from, size_t values, char* to) const;
};

} // namespace gr::fde::detail

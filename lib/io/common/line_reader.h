// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/input_file.h"
#include <deque>

namespace gr::fde::detail {

//! The most text that a file of taps, a response or metadata may hold.
constexpr uint64_t largest_text = uint64_t{ 400 } << 20;

//! Lines as UTF-8, from UTF-8 or UTF-16, with or without a mark, and with any line ends.
class line_reader
{
public:
    //! \param most_bytes in the file; 0 for any number, as long as the lines are short
    line_reader(input_file& file, uint64_t most_bytes);

    const input_file& file() const { return d_file; }

    //! Returns false at the end.
    bool next(std::string& line);

    //! The line `index` lines after the next one, or null. It stays to be read.
    const std::string* ahead(size_t index);

    uint64_t number() const { return d_number; } //!< of the line that was read last

    //! Refuses the line that was read last.
    template <class... Parts>
    [[noreturn]] void reject(const Parts&... cause) const
    {
        d_file.reject("line ", d_number, ": ", cause...);
    }

private:
    enum class encoding { bytes, little_16, big_16 };

    bool refill();
    void decode_utf16(const std::string& bytes);
    bool read_line(std::string& line);

    input_file& d_file;
    uint64_t d_most_bytes, d_bytes = 0, d_numbers = 0;
    encoding d_encoding = encoding::bytes;
    uint32_t d_surrogate = 0;
    std::string d_text;
    size_t d_at = 0;
    bool d_after_return = false;
    std::deque<std::string> d_ahead;
    uint64_t d_number = 0;
};

} // namespace gr::fde::detail

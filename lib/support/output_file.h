// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The one rule for outputs. The library exports it for our two programs, and nobody else.

#include <gnuradio/fde/api.h>
#include <string>
#include <string_view>
#include <vector>

namespace gr::fde::detail {

//! Throws std::system_error for errno, with the file's name.
[[noreturn]] FDE_API void fail_on(const std::string& name);

//! Refuses an output that is one of the inputs, under whatever name.
void refuse_overwriting(const std::string& output,
                        const std::vector<std::string>& inputs);

//! For before the work starts: also refuses one that cannot be written. It changes
//! nothing.
FDE_API void check_output(const std::string& output,
                          const std::vector<std::string>& inputs = {});

//! Whether two outputs would end in one place, under whatever names.
FDE_API bool is_same_output(const std::string& a, const std::string& b);

/*!
 * \brief A file that appears whole or not at all, or else a stream that is written as it
 * is.
 *
 * Links are followed, and stay. A file has a temporary name until commit(). Pipes,
 * devices and the process's own descriptors ("-", /dev/stdout, /dev/fd/3) are streams. A
 * stream is checked at once, but opened only when it is used.
 */
class FDE_API output_file
{
public:
    explicit output_file(const std::string& path);
    ~output_file();
    output_file(const output_file&) = delete;
    output_file& operator=(const output_file&) = delete;

    const std::string& name() const { return d_name; }

    //! Whether a header can be mended afterwards, as it cannot in a pipe or when
    //! appending.
    bool can_go_back() const { return d_can_go_back; }

    int descriptor();
    void write(std::string_view bytes);
    void commit();

private:
    void open_temporary();

    std::string d_name, d_target, d_temporary;
    int d_descriptor = -1;
    bool d_can_go_back = true;
};

} // namespace gr::fde::detail

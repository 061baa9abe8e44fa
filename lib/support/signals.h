// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <csignal>
#include <gnuradio/fde/api.h>
#include <string>

namespace gr::fde::detail {

/*!
 * For the start of a program. From then on Ctrl-C and its kin remove the temporary files
 * and end it at once, whatever it waits for. Without this call, the rest here does
 * nothing.
 */
FDE_API void end_on_signals();

//! While one lives, such a signal waits. So nothing may be done under it that can block.
class signals_deferred
{
public:
    signals_deferred();
    ~signals_deferred();
    signals_deferred(const signals_deferred&) = delete;
    signals_deferred& operator=(const signals_deferred&) = delete;

private:
    sigset_t d_before{};
    bool d_is_outermost;
};

// Both need a signals_deferred.
void remove_on_signal(const std::string& path);
void keep_on_signal(const std::string& path);

} // namespace gr::fde::detail

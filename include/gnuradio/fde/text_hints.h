// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <string>

namespace gr::fde {

//! Settles how to read a text file that could be read in two ways. Most need no hints.
struct text_hints {
    //! "point" or "comma"
    std::string decimal;

    /*!
     * "2,3" for the columns with the real and imaginary parts, counted from 1; "2" for
     * one column; or "all" to take every number in turn.
     */
    std::string columns;

    //! Takes warnings about a file of taps, which otherwise go to standard error.
    std::function<void(const std::string&)> warn = {};
};

} // namespace gr::fde

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/input_file.h"
#include <vector>

namespace gr::fde::detail {

/*!
 * \brief What an Ogg file's pages show (RFC 3533).
 *
 * Recordings that were joined, or taken off a broadcast, follow each other as *links*.
 * libsndfile reads only the first, and passes over missing pages without a word.
 */
struct ogg_chain {
    //! Reads `file` from its present place to its end.
    explicit ogg_chain(input_file& file);

    std::vector<byte_range> links;
    std::optional<uint64_t> first_damage; //!< a byte at which pages are spoilt or missing
    bool is_cut = false;                  //!< a link lacks its last page
    bool is_multiplexed = false;          //!< a link has several streams side by side
};

} // namespace gr::fde::detail

// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/ogg_chain.h"

#include <memory>
#include <ogg/ogg.h>

namespace gr::fde::detail {
namespace {

//! Calls visit(page, bytes) for each page whose checksum is right.
template <class Visit>
void for_each_page(input_file& file, Visit visit)
{
    constexpr long piece = 1 << 16;
    ogg_sync_state state;
    ogg_sync_init(&state);
    const std::unique_ptr<ogg_sync_state, int (*)(ogg_sync_state*)> sync(&state,
                                                                         ogg_sync_clear);
    for (uint64_t at = file.position();;) {
        ogg_page page;
        const long size =
            ogg_sync_pageseek(sync.get(), &page); // negative for bytes skipped
        if (size > 0)
            visit(page, byte_range{ at, at + size });
        at += std::abs(size);
        if (size != 0)
            continue;
        char* buffer = ogg_sync_buffer(sync.get(), piece);
        if (!buffer)
            throw std::bad_alloc();
        const size_t got = file.read(buffer, piece);
        if (got == 0)
            return;
        ogg_sync_wrote(sync.get(), static_cast<long>(got));
    }
}

} // namespace

ogg_chain::ogg_chain(input_file& file)
{
    int serial = 0;
    long next_page = 0;
    bool is_open = false, is_starting = false;
    for_each_page(file, [&](const ogg_page& page, byte_range bytes) {
        const bool begins = ogg_page_bos(&page) != 0,
                   is_ours = ogg_page_serialno(&page) == serial;
        if (links.empty() || (begins && (!is_starting || is_ours)) ||
            (!is_open && !is_multiplexed)) {
            is_cut |= is_open;
            links.push_back(bytes);
            serial = ogg_page_serialno(&page);
            next_page = begins ? ogg_page_pageno(&page) : 0;
        } else if (!is_ours) {
            is_multiplexed |= begins;
            if (!is_multiplexed && !first_damage)
                first_damage = bytes.first;
            return;
        }
        if (ogg_page_pageno(&page) != next_page && !first_damage)
            first_damage = std::min(links.back().end, bytes.first);
        next_page = ogg_page_pageno(&page) + 1;
        links.back().end = bytes.end;
        is_starting = begins;
        is_open = ogg_page_eos(&page) == 0;
    });
    // More than a tag follows, so a link has lost all its pages.
    constexpr uint64_t id3v1_bytes = 128;
    is_cut |=
        is_open || (!links.empty() && file.position() > links.back().end + id3v1_bytes);
}

} // namespace gr::fde::detail

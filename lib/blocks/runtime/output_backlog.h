// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/runtime/gatherer.h"
#include <map>

namespace gr::fde::detail {

/*!
 * \brief The items and tags that a block has made, and the scheduler does not have yet.
 *
 * As a rule a block writes straight into the scheduler's buffer. Items wait here
 *
 * - if one input has more outputs than the scheduler has room for;
 * - if a tag may be left over. It can only leave with an item, and a block learns of its
 *   stream's end only after the last input. So the newest item is kept back.
 *
 * Tags wait until their items leave, because unlock() clears the scheduler's.
 */
class output_backlog
{
public:
    //! Where a block may write.
    struct room {
        void* const* ports;
        size_t space;
    };

    explicit output_backlog(block& owner);

    //! For a constructor: every room will have space for so many items.
    void need_space(size_t items);

    //! Whether items wait only for space.
    bool is_pressing() const { return d_first < d_end && !d_due; }

    //! When the item that is kept back must leave, if there is one.
    const std::optional<pacer::time>& due() const { return d_due; }

    //! Starts a work call, and hands over what waits. There is room unless some is left.
    std::optional<room> open(const gr_vector_void_star& ports, size_t space);

    //! Says how many items have been written there.
    //! \param is_between whether the next input has no output of its own to put a tag on
    void commit(size_t n, bool is_between);

    //! Ends the call, and returns how many items the scheduler gets.
    //! \param is_busy whether the block can go on without more input
    size_t close(const gatherer& input, bool is_busy);

    //! Tags the item that comes `ahead` items after the start of the room.
    void send(tag_t tag, uint64_t ahead, unsigned port = 0);

    //! The same for a tag from the input, unless the user has turned propagation off.
    void forward(const tag_t& tag, uint64_t ahead, unsigned port = 0);

    //! For a new run.
    void forget();

private:
    char* own(size_t port, size_t index);
    char* schedulers(size_t port, size_t index) const;
    void drain();
    std::optional<pacer::time> keep_until(const gatherer& input, bool is_busy);

    block& d_owner;
    size_t d_capacity = 1;
    std::vector<size_t> d_item_sizes;       //!< of each port that may be connected
    std::vector<std::vector<char>> d_bytes; //!< likewise
    size_t d_first = 0, d_end = 0;
    std::optional<pacer::time> d_due;
    bool d_is_between = false;

    room d_given{}; //!< by the scheduler, for this call
    size_t d_handed = 0;
    gr_vector_void_star d_room;

    uint64_t d_made = 0, d_sent = 0; //!< items
    std::multimap<uint64_t, std::pair<unsigned, tag_t>> d_tags;
};

} // namespace gr::fde::detail

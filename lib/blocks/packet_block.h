// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/filtering_block.h"
#include "support/errors.h"

namespace gr::fde::detail {

/*!
 * \brief A filtering_block for a tagged stream: each packet is filtered alone.
 *
 * The filter's first `delay` outputs are dropped, and zeros after the packet push the
 * last ones out. A packet flows through, so it need not fit a buffer.
 */
template <class Block>
class packet_block : public filtering_block<Block>
{
protected:
    void run(work_call& c) override
    {
        const size_t available = c.available, space = c.space;
        const std::vector<tag_t>& tags = this->tags_within(available);
        if (d_held) {
            *c.out() = *std::exchange(d_held, std::nullopt);
            ++c.produced;
        }
        for (auto next = tags.begin(); c.produced < space || last_output_is_open();) {
            if (d_packet && d_packet->taken == d_packet->length) {
                if (!flush(c))
                    break;
                continue;
            }
            if (c.consumed == available) {
                if (!d_packet || !this->call_is_last())
                    break;
                cut_short("the stream ended");
                continue;
            }
            const auto here = next;
            const auto later = first_from(tags, c.consumed + 1);
            const auto announced = std::find_if(
                here, later, [&](const tag_t& tag) { return length_in(tag) > 0; });
            if (d_packet && announced != later) {
                cut_short("another length tag came");
                continue;
            }
            if (room(c) == 0)
                break;
            take_tags(here, later, announced, c.produced);
            next = later;

            const size_t until = next == tags.end() ? available : next->offset;
            const size_t n = std::min<uint64_t>(
                { until - c.consumed, d_packet->length - d_packet->taken, room(c) });
            const size_t made = this->filter(c, n);
            c.produced += made;
            c.consumed += n;
            d_packet->made += made;
            d_packet->taken += n;
        }
        if (last_output_is_open()) {
            --c.produced;
            d_held = *c.out();
        }
    }

    packet_block(const coefficients& c,
                 const stream_options& options,
                 const std::string& length_tag)
        : filtering_block<Block>(c, skipping_delay(options)),
          d_length_key(pmt::intern(length_tag))
    {
    }

    void start_afresh() override
    {
        d_packet.reset();
        d_held.reset();
        d_has_warned = false;
    }

    //! A packet's length says which output is its last.
    bool is_between_outputs() const override { return false; }

    bool has_output() override
    {
        return d_packet &&
               (d_packet->taken == d_packet->length || this->input_has_ended());
    }

private:
    static constexpr uint64_t unknown = UINT64_MAX;

    //! Months of any radio's samples. The steps of more would overflow.
    static constexpr uint64_t longest_packet = INT64_MAX / most_factor;

    struct packet {
        uint64_t length;
        uint64_t taken = 0, made = 0;
    };

    using tag_iterator = std::vector<tag_t>::const_iterator;

    static stream_options skipping_delay(stream_options options)
    {
        options.skips_delay = true;
        return options;
    }

    const cadence& rate() const { return this->d_filter.next(); }

    //! 0 for another tag, or a bad one.
    uint64_t length_in(const tag_t& tag) const
    {
        if (!pmt::eq(tag.key, d_length_key) || !tag.value)
            return 0;
        return pmt::is_uint64(tag.value)    ? pmt::to_uint64(tag.value)
               : pmt::is_integer(tag.value) ? std::max(pmt::to_long(tag.value), 0L)
                                            : 0;
    }

    uint64_t outputs_for(uint64_t samples) const { return rate().most_outputs(samples); }

    //! How many samples have space for their outputs, even if they start a packet.
    size_t room(const work_call& c) const
    {
        return (d_packet ? rate() : rate().skipping(0)).input_of(c.space - c.produced);
    }

    //! Whether tags may yet come for it. If it left now, a tx_eob could miss its packet.
    bool last_output_is_open() const
    {
        return d_packet && d_packet->taken < d_packet->length &&
               d_packet->taken * rate().interpolation() <
                   d_packet->made * rate().decimation();
    }

    //! Those of the next sample, where a packet starts unless one is under way.
    void take_tags(tag_iterator first,
                   tag_iterator end,
                   tag_iterator announced,
                   size_t produced)
    {
        for (auto tag = first; tag != end; ++tag)
            if (this->is_event(*tag))
                this->on_event(*tag);
        if (!d_packet) {
            if (announced == end)
                complain(text("a packet has no tag '", d_length_key,
                              "' with a whole number above 0; the samples up to the next "
                              "such tag are filtered as one packet"));
            d_packet = packet{ announced == end
                                   ? unknown
                                   : std::min(length_in(*announced), longest_packet) };
            this->d_filter.reset();
            this->d_filter.skip(this->tag_delay());
        }
        // A tag on a packet's last sample must stay within it, and a burst end with it.
        const uint64_t known = d_packet->length == unknown ? d_packet->taken + 1
                                                           : d_packet->length,
                       last = outputs_for(known) - 1,
                       nearest = std::min(
                           rate().skipping(0).nearest_output(d_packet->taken), last);
        for (auto each = first; each != end; ++each) {
            tag_t tag = *each;
            if (each == announced && rate().ratio() != 1)
                tag.value = pmt::from_long(static_cast<long>(last + 1));
            const bool ends_burst = d_packet->taken + 1 == d_packet->length &&
                                    pmt::eq(tag.key, burst_end_key());
            const uint64_t place = ends_burst ? last : nearest;
            if (each == announced) // a tagged stream needs it, whatever the policy
                this->send(tag, produced + place - d_packet->made);
            else
                this->forward(tag, produced + place - d_packet->made);
        }
    }

    void cut_short(const char* cause)
    {
        if (d_packet->length != unknown)
            complain(text(cause, " after ", d_packet->taken, " of a packet's ",
                          d_packet->length, " samples; the packet ends there"));
        d_packet->length = d_packet->taken;
    }

    //! Goes on with the zeros after a packet, and says whether there was space to.
    bool flush(work_call& c)
    {
        const uint64_t owed = outputs_for(d_packet->length) - d_packet->made;
        const size_t before = c.produced;
        if (owed > 0 && this->filter_zeros(c, rate().input_of(owed - 1) + 1) == 0)
            return false;
        // The last zero may have more.
        c.produced = std::min<uint64_t>(c.produced, before + owed);
        d_packet->made += c.produced - before;
        if (c.produced - before == owed)
            d_packet.reset();
        return true;
    }

    void complain(const std::string& message)
    {
        if (!std::exchange(d_has_warned, true))
            this->warn(message + ". Further faults in this run are not reported.");
    }

    const pmt::pmt_t d_length_key;
    std::optional<packet> d_packet;
    std::optional<gr_complex> d_held; //!< the open output
    bool d_has_warned = false;
};

} // namespace gr::fde::detail

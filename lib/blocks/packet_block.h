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
                c.produced += flush(c.out(), space - c.produced);
                continue;
            }
            if (c.consumed == available) {
                if (!d_packet || !this->call_is_last())
                    break;
                cut_short("the stream ended");
                continue;
            }
            const auto here = next;
            const auto later = std::find_if(here, tags.end(), [&](const tag_t& tag) {
                return tag.offset > c.consumed;
            });
            const auto announced = std::find_if(
                here, later, [&](const tag_t& tag) { return length_in(tag) > 0; });
            if (d_packet && announced != later) {
                cut_short("another length tag came");
                continue;
            }
            take_tags(here, later, announced, c.produced);
            next = later;

            const size_t until = next == tags.end() ? available : next->offset;
            const size_t n = std::min<uint64_t>({ until - c.consumed,
                                                  d_packet->length - d_packet->taken,
                                                  room(space - c.produced) });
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
        : filtering_block<Block>(c, options),
          d_length_key(pmt::intern(length_tag)),
          d_zeros(usual_call)
    {
    }

    void start_afresh() override
    {
        d_packet.reset();
        d_held.reset();
        d_has_warned = false;
    }

    bool has_output() override
    {
        return d_packet &&
               (d_packet->taken == d_packet->length || this->input_has_ended());
    }

private:
    static constexpr uint64_t unknown = UINT64_MAX;

    struct packet {
        uint64_t length;
        uint64_t taken = 0, made = 0;
    };

    using tag_iterator = std::vector<tag_t>::const_iterator;

    //! 0 for another tag, or a bad one.
    uint64_t length_in(const tag_t& tag) const
    {
        if (!pmt::eq(tag.key, d_length_key) || !tag.value)
            return 0;
        return pmt::is_uint64(tag.value)    ? pmt::to_uint64(tag.value)
               : pmt::is_integer(tag.value) ? std::max(pmt::to_long(tag.value), 0L)
                                            : 0;
    }

    uint64_t outputs_for(uint64_t samples) const
    {
        return this->d_filter.next().most_outputs(samples);
    }

    //! How many samples give at most `space` outputs.
    uint64_t room(size_t space) const { return this->d_filter.next().input_of(space); }

    //! Whether tags may yet come for it. If it left now, a tx_eob could miss its packet.
    bool last_output_is_open() const
    {
        return d_packet &&
               d_packet->taken <
                   std::min(d_packet->length,
                            d_packet->made * this->d_filter.next().decimation());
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
            d_packet = packet{ announced == end ? unknown : length_in(*announced) };
            this->d_filter.reset();
            this->d_filter.skip_delay();
        }
        const size_t step = this->d_filter.next().decimation();
        for (auto each = first; each != end; ++each) {
            tag_t tag = *each;
            if (each == announced && step > 1)
                tag.value =
                    pmt::from_long(static_cast<long>(outputs_for(d_packet->length)));
            // A tag on a packet's last sample must stay on its last output.
            const uint64_t last = d_packet->length == unknown
                                      ? d_packet->taken / step
                                      : outputs_for(d_packet->length) - 1;
            const uint64_t place = std::min((d_packet->taken + step / 2) / step, last);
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

    size_t flush(gr_complex* out, size_t space)
    {
        const uint64_t owed = outputs_for(d_packet->length) - d_packet->made;
        const size_t zeros =
            owed == 0 ? 0
                      : std::min<uint64_t>(d_zeros.size(),
                                           room(std::min<uint64_t>(owed, space) - 1) + 1);
        const size_t made = this->d_filter.process(d_zeros.data(), zeros, out);
        d_packet->made += made;
        if (made == owed)
            d_packet.reset();
        return made;
    }

    void complain(const std::string& message)
    {
        if (!std::exchange(d_has_warned, true))
            this->warn(message + ". Further faults in this run are not reported.");
    }

    const pmt::pmt_t d_length_key;
    const vector_f d_zeros;
    std::optional<packet> d_packet;
    std::optional<gr_complex> d_held; //!< the open output
    bool d_has_warned = false;
};

} // namespace gr::fde::detail

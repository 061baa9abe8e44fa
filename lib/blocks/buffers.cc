// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffers.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/prefs.h>

namespace gr::fde::detail {
namespace {

long default_items(size_t item_size)
{
    return 2 * prefs::singleton()->get_long("DEFAULT", "buffer_size", 32768) /
           static_cast<long>(item_size);
}

} // namespace

void suggest_output_buffers(block& b, int outputs, long items)
{
    for (int port = 0; port < outputs; ++port) {
        if (b.min_output_buffer(port) > 0 || b.max_output_buffer(port) > 0)
            continue;
        if (items > default_items(b.output_signature()->sizeof_stream_item(port)))
            b.set_min_output_buffer(port, items);
        else
            b.set_max_output_buffer(port, items);
    }
}

void enlarge_input_buffer(block& b, long items)
{
    const buffer_reader_sptr reader = b.detail()->input(0);
    const buffer_sptr old = reader->buffer();
    const auto size = static_cast<long>(old->bufsize());
    if (size >= items || size != default_items(old->get_sizeof_item()) ||
        old->nreaders() != 1 || reader->items_available() != 0 ||
        !std::dynamic_pointer_cast<buffer_double_mapped>(old))
        return;
    const block_sptr writer = old->link();
    for (int port = 0; port < writer->detail()->noutputs(); ++port) {
        if (writer->detail()->output(port) != old)
            continue;
        const buffer_sptr larger = make_buffer(
            static_cast<int>(items), old->get_sizeof_item(), 1, 1, writer, writer);
        larger->set_transfer_type(transfer_type::HOST_TO_HOST);
        b.detail()->set_input(
            0, buffer_add_reader(larger, 0, reader->link(),
                                 static_cast<int>(reader->sample_delay())));
        writer->detail()->set_output(port, larger);
    }
}

bool input_ends_after(const block& b, int count)
{
    const buffer_reader_sptr input = b.detail()->input(0);
    const gr::thread::scoped_lock guard(*input->mutex());
    return input->done() && (count < 0 || input->items_available() == count);
}

void log_warning(logger& log, const std::string& message) { log.warn("{}", message); }

} // namespace gr::fde::detail

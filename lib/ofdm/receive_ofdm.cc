// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/ofdm_stream.h"

namespace gr::fde {

using namespace detail;

std::vector<ofdm_frame> receive_ofdm(const vector_f& samples, const ofdm_format& format)
{
    ofdm_stream stream(format);
    std::vector<ofdm_frame> frames;
    for (size_t taken = 0; !stream.queue().ended();) {
        taken += stream.queue().push(samples.data() + taken, samples.size() - taken);
        stream.queue().set_ended(taken == samples.size());
        while (const auto symbol = stream.next()) {
            if (symbol->index == 0)
                frames.push_back({ symbol->frame_start, {}, {}, {} });
            ofdm_frame& frame = frames.back();
            frame.constellations.push_back(symbol->constellation);
            frame.symbols.insert(frame.symbols.end(), symbol->symbols,
                                 symbol->symbols + symbol->count);
            frame.variances.insert(frame.variances.end(), symbol->variances,
                                   symbol->variances + symbol->count);
        }
    }
    return frames;
}

} // namespace gr::fde

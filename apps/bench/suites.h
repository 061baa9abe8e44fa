// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "report.h"

namespace gr::fde::bench {

struct settings {
    int rounds;
    std::vector<size_t> taps; //!< for the suites that sweep the usual lengths
};

table kernels(const settings&);
table small_calls(const settings&);
table steps(const settings&);
table few_taps(const settings&);
table decimation(const settings&);
table long_filters(const settings&);
table tuners(const settings&);
table stand_ins(const settings&);
table resamplers(const settings&);
table arbitrary_resamplers(const settings&);
table channelizers(const settings&);
table threads(const settings&);
table even_calls(const settings&);
table no_hint(const settings&);
table memory(const settings&);
table subnormals(const settings&);
table flowgraphs(const settings&);
table graphs(const settings&);
table paced(const settings&);
table lag(const settings&);
table iq_images(const settings&);
table iq_speed(const settings&);
table adaptive(const settings&);
table cancellers(const settings&);
table fm_equalizers(const settings&);
table receivers(const settings&);
void add_fsk_rows(table& receivers, const settings&);
table ofdm(const settings&);
table surveys(const settings&);
table files(const settings&);

} // namespace gr::fde::bench

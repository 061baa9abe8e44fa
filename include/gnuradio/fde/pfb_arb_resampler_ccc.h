// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// This header has the name of the stock one.
#include <gnuradio/fde/pfb_arb_resampler.h>

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/pulse_blanker.h"

#include "dsp/statistics.h"

namespace gr::fde::detail {
namespace {

//! Over so many symbols, noise exceeds that times its median power once in 50,000 steps,
//! and symbols never do.
constexpr size_t blanking_step = 8;
constexpr double loud_step = 2.5;

//! In steps: less than the shortest burst that can be locked to blind.
constexpr size_t most_blanked = 14;

} // namespace

bool blank_pulses(gr_complex* x, size_t symbols)
{
    constexpr size_t samples = 2 * blanking_step;
    std::vector<double> energies(symbols / blanking_step);
    if (energies.empty())
        return false;
    for (size_t i = 0; i < energies.size(); ++i)
        energies[i] = energy(x + i * samples, samples);
    const double limit = loud_step * order_statistic(energies, energies.size() / 2);
    bool has_pulses = false;
    for (size_t first = 0, end = 0; first < energies.size(); first = end + 1) {
        for (end = first; end < energies.size() && energies[end] > limit;)
            ++end;
        // One at the very end may be the start of something longer.
        if (end - first > most_blanked || end == energies.size())
            continue;
        has_pulses |= end > first;
        for (size_t n = first * samples; n < end * samples; ++n)
            x[n] *= static_cast<float>(limit / loud_step / energies[n / samples]);
    }
    return has_pulses;
}

} // namespace gr::fde::detail

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/adaptive_filter.h"

#include "filter/coefficient_data.h"
#include "receiver/training.h"
#include "support/errors.h"

namespace gr::fde::detail {
namespace {

// The error against the decisions, over the constellation's spacing. Symbols that are
// spread evenly have 1/6.
constexpr double opens_below = 0.08, closes_above = 0.125;

//! With more, bands whose neighbours or aliases move with them would overshoot.
constexpr double largest_block_step = 0.4;

} // namespace

adaptive_filter::adaptive_filter(const adaptive_options& options)
    : d_options(options),
      d_lms(options.ntaps, options.sps, symbol_group::size),
      d_tracker(options.constellation, d_lms.block_symbols()),
      // BPSK training shows one rail only, and a conjugate branch would null the other.
      d_trains_conjugate(
          options.widely_linear &&
          !(d_tracker.constellation().circular && is_one_dimensional(options.training))),
      d_one_tap(d_lms.taps())
{
    if (!options.training.empty()) {
        check_taps("training", options.training);
        if (options.training.size() < options.ntaps)
            refuse("training has ", options.training.size(),
                   " symbols, too few for an ntaps of ", options.ntaps,
                   ": it needs at least as many, and does best with four times as many");
        if (energy(options.training) == 0)
            refuse("training is all zeros");
    }
    set_step(options.step);
    d_one_tap.direct[(options.ntaps - 1) / 2] = 1;
    restart();
}

void adaptive_filter::set_step(double step)
{
    d_options.step = within("step", step, 0, 1);
}

void adaptive_filter::restart()
{
    d_lms.set_taps(d_one_tap);
    d_delay = (d_options.ntaps - 1) / 2;
    d_tracker.set_carrier(0);
    d_tracker.expect(nullptr, 0);
    d_has_gain = d_measured = false;
    d_eye_open = !d_options.blind_start;
    d_off_level = {};
    start_block();
}

void adaptive_filter::start_block()
{
    d_done = 0;
    d_tracker.start_block(!d_eye_open);
}

adaptive_filter::lesson adaptive_filter::train(const gr_complex* centre, size_t count)
{
    const gr_complex* symbols = d_options.training.data();
    std::optional<training_result> result;
    if (!d_frozen && count >= d_options.ntaps) {
        result = solve_training(centre, { symbols, symbols + count }, d_options.ntaps,
                                d_options.sps, d_trains_conjugate);
        if (!result && d_eye_open && d_measured)
            return lesson::false_alarm;
    }
    if (result) {
        d_lms.set_taps(result->taps);
        d_delay = result->delay;
        d_tracker.set_carrier(result->frequency);
        d_error = result->error;
        d_has_gain = d_eye_open = d_measured = true;
        d_off_level = {};
    }
    d_tracker.expect(symbols, result || d_frozen ? count : 0);
    start_block();
    return result ? lesson::new_taps : lesson::timing_only;
}

void adaptive_filter::equalize(const gr_complex* centre, size_t count, gr_complex* out)
{
    d_lms.filter(centre + d_delay - (d_options.ntaps - 1) - d_done * d_options.sps,
                 d_done, count, out);
    d_tracker.process(out, count);
    d_done += count;
    if (left_in_block() == 0) {
        learn();
        if (!std::isfinite(energy(taps().direct) + energy(taps().conjugate)))
            restart(); // as at a level whose power underflows
        start_block();
    }
}

void adaptive_filter::learn()
{
    const symbol_tracker::summary block = d_tracker.block();
    const slicer& points = d_tracker.constellation();
    const auto symbols = static_cast<double>(d_lms.block_symbols());
    const bool level_is_right = block.has_training || (block.power > 0.35 * symbols &&
                                                       block.power < 2.5 * symbols);
    if (!d_frozen && !(level_is_right && d_has_gain)) {
        mend_level(block);
        return;
    }
    d_off_level = {};
    if (block.in_range == 0)
        return;

    const auto counted = static_cast<double>(block.in_range);
    d_error += (std::exchange(d_measured, true) ? std::min(counted / 384, 1.0) : 1) *
               (block.error / counted - d_error);
    const bool was_open = d_eye_open;
    d_eye_open =
        d_error * points.power < (was_open ? closes_above : opens_below) * points.spacing;
    if (d_frozen || (was_open && !d_eye_open))
        return;

    const auto unknowns =
        static_cast<double>(d_options.ntaps * (d_options.widely_linear ? 2 : 1));
    double step = std::min(d_options.step * symbols / unknowns, largest_block_step);
    if (!was_open) {
        // CMA's own noise must not keep the eye of a dense constellation shut.
        step *= std::min(0.4 * points.spacing / (points.dispersion + 1e-9), 1.0);
        // Wrong decisions may have left a false image. A stronger one is the signal.
        if (energy(taps().conjugate) < energy(taps().direct))
            d_lms.scale(1, static_cast<float>(1 - step / 4));
    }
    d_lms.learn(d_tracker.errors().data(), static_cast<float>(step),
                was_open && d_options.widely_linear);
}

void adaptive_filter::mend_level(const symbol_tracker::summary& block)
{
    const auto symbols = static_cast<double>(d_lms.block_symbols());
    const auto rescale = [this](double power) {
        const auto gain = static_cast<float>(1 / std::sqrt(power));
        d_lms.scale(gain, gain);
        d_has_gain = true;
        d_off_level = {};
    };
    if (!std::isfinite(block.power)) {
        restart();
        return;
    }
    if (block.power < 1e-24)
        return;
    if (!d_has_gain) {
        rescale(block.power / symbols);
        return;
    }

    auto& seen = d_off_level;
    const double change = block.power * seen.symbols / (seen.power * symbols);
    if (!(change > 0.25 && change < 4) || seen.symbols > 8192)
        seen = {};
    seen = { seen.symbols + symbols, seen.power + block.power,
             seen.squares + block.squares };

    // Noise has a kurtosis of 2, to within 2/√n, and symbols have less.
    const double power = seen.power / seen.symbols;
    const double kurtosis = seen.squares / seen.symbols / (power * power);
    if (power > 1 && seen.symbols > (d_eye_open ? 4096 : 256))
        restart(); // the taps have diverged, or were fitted to noise
    else if ((power < 1 || d_eye_open) && kurtosis < 2 - 9 / std::sqrt(seen.symbols))
        rescale(power);
}

} // namespace gr::fde::detail

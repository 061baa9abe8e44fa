// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/layout.h"

#include "fft/roots.h"
#include <map>
#include <mutex>

namespace gr::fde::detail {
namespace {

void plan_first_stage(fft_layout& fft, const roots_of_unity& root)
{
    // The outer pass takes whatever factor leaves a power of eight.
    const size_t radix = size_t{ 4 } << (floor_log2(fft.sets) + 1) % 3;
    const size_t leg_rows = fft.sets / radix;
    // A spare row after each long leg keeps the legs out of each other's cache sets.
    fft.outer = {
        radix,     leg_rows, (leg_rows + (leg_rows < 64 ? 0 : 1)) * 2 * fft.lanes,
        fft.lanes, 0,        leg_rows
    };

    for (size_t rows = leg_rows; rows > 1; rows /= 8) {
        const size_t blocks = fft.sets / rows;
        fft_layout::level level{ rows, {} };
        for (size_t block = 0; block < blocks; ++block) {
            const size_t step = bit_reverse(block, blocks) * (fft.size / (8 * blocks));
            for (size_t leg = 1; leg < 8; ++leg)
                level.twiddles.push_back(root(step * leg));
        }
        fft.levels.push_back(std::move(level));
    }
}

void plan_tiles(fft_layout& fft, const roots_of_unity& root)
{
    const size_t lanes = fft.lanes, pairs = fft.sets / (2 * lanes);
    fft.twiddles = aligned<float>((pairs + 1) * (lanes - 1) * 2 * lanes);
    float* next = fft.twiddles.data();
    for (size_t tile = 0; tile < 2 * pairs; ++tile) {
        const size_t side = tile % 2;
        std::array<size_t, max_lanes> sets{};
        for (size_t lane = 0; lane < lanes; ++lane) {
            const size_t set = fft.set_at(tile / 2, side, lane);
            fft.order.push_back(
                static_cast<uint32_t>(fft.row_offset(bit_reverse(set, fft.sets))));
            sets[lane] = side == 0 ? set : fft.sets - set;
        }
        if (side == 1 && tile > 1)
            continue; // the same as its partner's
        for (size_t l = 1; l < lanes; ++l, next += 2 * lanes) {
            for (size_t lane = 0; lane < lanes; ++lane) {
                const gr_complex twiddle = root(sets[lane] * l);
                next[lane] = twiddle.real();
                next[lanes + lane] = twiddle.imag();
            }
        }
    }
}

} // namespace

std::shared_ptr<const fft_layout> fft_layout::get(size_t size)
{
    static std::mutex mutex;
    static std::map<std::pair<int64_t, size_t>, std::weak_ptr<const fft_layout>> in_use;

    const std::pair key(current_target(), size);
    std::unique_lock lock(mutex);
    if (auto layout = in_use[key].lock())
        return layout;
    lock.unlock();
    auto layout = std::make_shared<const fft_layout>(key.first, size);
    lock.lock();
    in_use[key] = layout;
    return layout;
}

fft_layout::fft_layout(int64_t target, size_t size)
    : target(target),
      passes(passes_for(target, size)),
      size(size),
      lanes(passes.lanes),
      sets(size / lanes)
{
    const roots_of_unity root(size);
    plan_first_stage(*this, root);
    plan_tiles(*this, root);
}

size_t fft_layout::row_offset(size_t m) const
{
    return (m >> floor_log2(outer.leg_rows)) * outer.leg_pitch +
           (m & (outer.leg_rows - 1)) * 2 * lanes;
}

size_t fft_layout::set_at(size_t pair, size_t side, size_t lane) const
{
    return bit_reverse(partners(pair * lanes + lane)[side], sets);
}

} // namespace gr::fde::detail

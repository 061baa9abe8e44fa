// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"
#include "support/worker_pool.h"
#include <array>
#include <atomic>

namespace gr::fde::detail {

/*!
 * \brief A loan of the process's one buffer for long calls that threads filter in place.
 *
 * A thread reads the input before its stretch, which another would have overwritten. So
 * they work from a copy. A caller that finds the buffer lent out does without threads.
 */
class shared_copy
{
public:
    static constexpr size_t capacity = 1 << 19;

    shared_copy() : d_has_loan(!s_lent.exchange(true)) {}
    ~shared_copy()
    {
        if (d_has_loan)
            s_lent = false;
    }
    shared_copy(const shared_copy&) = delete;
    shared_copy& operator=(const shared_copy&) = delete;

    explicit operator bool() const { return d_has_loan; }

    //! Each thread copies about the share that it will filter.
    const gr_complex* of(const gr_complex* x, size_t n, worker_pool& workers)
    {
        workers.run(workers.size(), [&](size_t i) {
            const size_t first = n * i / workers.size(),
                         end = n * (i + 1) / workers.size();
            std::copy(x + first, x + end, s_samples.data() + first);
        });
        return s_samples.data();
    }

private:
    static inline std::atomic<bool> s_lent{ false };
    alignas(64) static inline std::array<gr_complex, capacity> s_samples;

    bool d_has_loan;
};

} // namespace gr::fde::detail

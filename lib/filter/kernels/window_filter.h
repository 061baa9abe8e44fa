// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/taps.h"
#include "support/numbers.h"
#include <memory>

namespace gr::fde::detail {

/*!
 * \brief One window of overlap-save: a transform, filters of one partition, and the
 * inverse.
 *
 * The first outputs of a window, one fewer than the taps, are spoilt by its last samples.
 * Nothing here allocates.
 */
class window_filter
{
public:
    virtual ~window_filter() = default;

    //! Takes a window of `valid` samples and then zeros through the first filter, and
    //! writes `count` outputs from `first` on.
    virtual void filter(const gr_complex* window,
                        size_t valid,
                        size_t first,
                        size_t count,
                        gr_complex* out) = 0;

    //! The same in two halves, so that two or more filters share the forward transform.
    virtual void forward(const gr_complex* window, size_t valid) = 0;
    virtual void back(size_t filter, size_t first, size_t count, gr_complex* out) = 0;
};

using window_filter_ptr = std::unique_ptr<window_filter>;

//! For any CPU, and best with 32 registers.
window_filter_ptr make_quad_filter(size_t size, const std::vector<tap_span>& filters);

//! Whether the current target has the next one. It is made for 16 registers of 8 floats.
bool has_rail_filter();

//! \param fold 2 for a filter() that makes only the even outputs, and counts in those
window_filter_ptr
make_rail_filter(size_t size, const std::vector<tap_span>& filters, size_t fold = 1);

//! The faster of the two.
inline window_filter_ptr make_window_filter(size_t size,
                                            const std::vector<tap_span>& filters)
{
    return has_rail_filter() ? make_rail_filter(size, filters)
                             : make_quad_filter(size, filters);
}

//! The size of a window that holds so many samples, and that all targets have.
constexpr size_t window_for(size_t samples)
{
    constexpr size_t smallest = 256;
    return ceil_power_of_two(std::max(samples, smallest));
}

//! For one ordinary filter, and a window of at least so many samples.
inline window_filter_ptr make_convolver(const std::vector<gr_complex>& taps, size_t least)
{
    return make_window_filter(window_for(least),
                              { { taps.data(), nullptr, taps.size() } });
}

inline bool has_conjugate(const std::vector<tap_span>& filters)
{
    return std::any_of(filters.begin(), filters.end(),
                       [](const tap_span& taps) { return taps.conjugate; });
}

} // namespace gr::fde::detail

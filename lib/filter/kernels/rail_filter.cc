// SPDX-License-Identifier: GPL-3.0-or-later
// The tables for rail_passes.cc, and the edges of a window.

#include "fft/roots.h"
#include "fft/transform.h"
#include "filter/kernels/rail_passes.h"
#include "filter/kernels/window_filter.h"

namespace gr::fde::detail {
namespace {

bool couples_rails(const tap_span& taps)
{
    const auto is_real = [&](const gr_complex* part) {
        return tap_span{ part, nullptr, taps.size }.kind() == tap_kind::real;
    };
    return !is_real(taps.direct) || (taps.conjugate && !is_real(taps.conjugate));
}

class rail_filter final : public window_filter
{
public:
    rail_filter(size_t size, const std::vector<tap_span>& filters, size_t fold)
        : d_size(size),
          d_fold(fold),
          d_couples(std::any_of(filters.begin(), filters.end(), couples_rails)),
          d_passes(*rail_passes_for(current_target(), d_couples)),
          d_work(2 * size),
          d_spectrum(filters.size() > 1 ? 2 * size : 0),
          d_spare(spares * segment())
    {
        d_job.rows = size / rail_job::lanes;
        d_job.work = d_work.data();
        const roots_of_unity root(2 * size);
        const std::vector<size_t> angles = plan_first_stage(root);
        for (const tap_span& taps : filters) {
            d_tables.emplace_back(d_job.rows / 4 * rail_job::group_floats(d_couples));
            d_job.table = d_tables.back().data();
            add_twiddles(root, angles);
            add_responses(taps, 0);
            if (d_couples)
                add_responses(taps, 1);
        }
    }

    void filter(const gr_complex* window,
                size_t valid,
                size_t first,
                size_t count,
                gr_complex* out) override
    {
        take(window, valid);
        d_job.table = d_tables[0].data();
        // The next window most likely follows this one.
        const bool fetches = d_size <= transform::largest_fetching;
        d_job.next_input = fetches ? floats(window + valid) : d_job.work;
        d_job.output = fetches ? floats(out) : d_job.work;
        give(d_fold == 1 ? d_passes.both : d_passes.both_halving, first, count, out);
    }

    void forward(const gr_complex* window, size_t valid) override
    {
        take(window, valid);
        rail_job into_spectrum = d_job;
        d_job.spectrum = into_spectrum.work = d_spectrum.data();
        d_passes.there(into_spectrum);
    }

    void back(size_t filter, size_t first, size_t count, gr_complex* out) override
    {
        d_job.table = d_tables[filter].data();
        give(d_passes.back, first, count, out);
    }

private:
    //! Segments that stand in for those which the caller has only a part of, or none.
    enum spare { zeros, input_end, unwanted, output_start, output_end, spares };

    size_t segment() const { return d_size / rail_job::segments; }
    gr_complex* spare_for(spare use) { return &d_spare[use * segment()]; }

    void take(const gr_complex* window, size_t valid)
    {
        const size_t length = segment();
        for (size_t i = 0, at = 0; i < rail_job::segments; ++i, at += length) {
            if (at + length <= valid) {
                d_job.in[i] = floats(window + at);
            } else if (at < valid) {
                gr_complex* part = spare_for(input_end);
                std::fill(std::copy(window + at, window + valid, part), part + length, 0);
                d_job.in[i] = floats(part);
            } else {
                d_job.in[i] = floats(spare_for(zeros));
            }
        }
    }

    void
    give(void (*passes)(const rail_job&), size_t first, size_t count, gr_complex* out)
    {
        const size_t length = segment() >> (d_fold - 1), end = first + count;
        for (size_t i = 0, at = 0; i < rail_job::segments; ++i, at += length)
            d_job.out[i] = floats(at + length <= first || at >= end ? spare_for(unwanted)
                                  : at < first        ? spare_for(output_start)
                                  : at + length > end ? spare_for(output_end)
                                                      : out + (at - first));
        passes(d_job);
        const size_t skipped = first & (length - 1),
                     lead = skipped > 0 ? std::min(length - skipped, count) : 0,
                     rest = (count - lead) & (length - 1);
        std::copy_n(spare_for(output_start) + skipped, lead, out);
        std::copy_n(spare_for(output_end), rest, out + count - rest);
    }

    /*!
     * A block of n rows holds each lane's polynomial modulo uⁿ − c, and splits by the
     * roots of c. Angles count in steps of π/N, and the whole window has c = j.
     *
     * \return the angle of each row's c, once all have been split
     */
    std::vector<size_t> plan_first_stage(const roots_of_unity& root)
    {
        std::vector<size_t> angles{ d_size / 2 };
        for (size_t rows = d_job.rows; rows > 1; rows /= 4) {
            const size_t radix = std::min<size_t>(rows, 4);
            std::vector<size_t> next;
            for (const size_t angle : angles) {
                for (size_t power = 1; power < 4; ++power)
                    d_twiddles.push_back(std::conj(root(angle / 4 * power)));
                for (size_t k = 0; k < radix; ++k) // clockwise, as in a forward DFT
                    next.push_back(angle / radix +
                                   (radix - k) % radix * 2 * d_size / radix);
            }
            angles = std::move(next);
        }
        d_job.twiddles = floats(d_twiddles.data());
        return angles;
    }

    float* group_of(size_t row)
    {
        return &d_tables.back()[row / 4 * rail_job::group_floats(d_couples)];
    }

    void add_twiddles(const roots_of_unity& root, const std::vector<size_t>& angles)
    {
        for (size_t row = 0; row < d_job.rows; ++row) {
            for (size_t l = 1; l < 4; ++l) {
                const gr_complex twiddle = std::conj(root(angles[row] / 4 * l));
                std::copy_n(floats(&twiddle), 2,
                            group_of(row) + (l - 1) * rail_job::lanes + row % 4 * 2);
            }
        }
    }

    //! Four real filters lead from I and Q to I and Q. Part 0 has the two that stay on
    //! their rail, and part 1 those that cross. Each two are transformed as the rails of
    //! a window.
    void add_responses(const tap_span& taps, size_t part)
    {
        const float scale = 2 / static_cast<float>(d_size); // the inverse is unscaled
        vector_f two(taps.size);
        for (size_t k = 0; k < taps.size; ++k) {
            const gr_complex conjugate = taps.conjugate ? taps.conjugate[k] * scale : 0;
            const gr_complex v = taps.direct[k] * scale + conjugate,
                             w = taps.direct[k] * scale - conjugate;
            two[k] = part == 0 ? gr_complex(v.real(), w.real())
                               : gr_complex(-w.imag(), v.imag());
        }
        take(two.data(), two.size());
        d_passes.there(d_job);
        constexpr size_t four_rows = 4 * rail_job::row_floats;
        for (size_t row = 0; row < d_job.rows; row += 4)
            std::copy_n(&d_work[row * rail_job::row_floats], four_rows,
                        group_of(row) + rail_job::twiddle_floats + part * four_rows);
    }

    size_t d_size, d_fold;
    bool d_couples;
    const rail_passes& d_passes;
    aligned<float> d_work, d_spectrum;
    aligned<gr_complex> d_spare;
    vector_f d_twiddles;
    std::vector<aligned<float>> d_tables;
    rail_job d_job{};
};

} // namespace

bool has_rail_filter() { return rail_passes_for(current_target(), false) != nullptr; }

window_filter_ptr
make_rail_filter(size_t size, const std::vector<tap_span>& filters, size_t fold)
{
    return std::make_unique<rail_filter>(size, filters, fold);
}

} // namespace gr::fde::detail

// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/fir_filter_blk.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/interp_fir_filter.h>
#include <gnuradio/fde/pfb_arb_resampler.h>
#include <gnuradio/fde/rational_resampler.h>

namespace gr::fde::python {
namespace {

//! \tparam Bases those between it and gr::block
template <class Block, class... Bases>
auto bind_stand_in(py::module_& module, const char* name)
{
    return bind_block<Block, Bases...>(
               module, name, "Stands in for the class of this name in gnuradio.filter.")
        .def("set_taps", &Block::set_taps, "taps"_a, without_gil(),
             "Replaces the taps, and keeps the recent input.")
        .def("taps", &Block::taps, "The taps that were set last.");
}

template <class Item, class Tap>
void bind_fft_filter(py::module_& module, const char* name)
{
    using block = fft_filter<Item, Tap>;
    auto made = bind_stand_in<block, gr::sync_decimator, gr::sync_block>(module, name);
    made.def(py::init([](int decimation, const std::vector<Tap>& taps, int nthreads) {
                 return unlocked(block::make, decimation, taps, nthreads);
             }),
             "decimation"_a, "taps"_a, "nthreads"_a = 1)
        .def("set_nthreads", &block::set_nthreads, "n"_a, without_gil(),
             "How many threads share a long call.")
        .def("nthreads", &block::nthreads, without_gil(), "That number.");
}

template <class In, class Tap>
void bind_freq_xlating(py::module_& module, const char* name)
{
    using block = freq_xlating_fir_filter<In, gr_complex, Tap>;
    auto made = bind_stand_in<block, gr::sync_decimator, gr::sync_block>(module, name);
    made.def(py::init([](int decimation, const std::vector<Tap>& taps, double center_freq,
                         double sampling_freq) {
                 return unlocked(block::make, decimation, taps, center_freq,
                                 sampling_freq);
             }),
             "decimation"_a, "taps"_a, "center_freq"_a, "sampling_freq"_a)
        .def("set_center_freq", &block::set_center_freq, "center_freq"_a, without_gil(),
             "Retunes, and keeps the phase.")
        .def("center_freq", &block::center_freq, "The frequency that was set last.");
}

//! Taken with its sign, so that a negative one is refused by name.
unsigned factor(const char* name, int value)
{
    return static_cast<unsigned>(detail::at_least(name, value, 1));
}

template <class In, class Out, class Tap>
void bind_fir_filters(py::module_& module, const std::string& suffix)
{
    using taps = const std::vector<Tap>&;
    using decimating = fir_filter_blk<In, Out, Tap>;
    bind_stand_in<decimating, gr::sync_decimator, gr::sync_block>(
        module, ("fir_filter_" + suffix).c_str())
        .def(py::init([](int decimation, taps t) {
                 return unlocked(decimating::make, decimation, t);
             }),
             "decimation"_a, "taps"_a);

    using interpolating = interp_fir_filter<In, Out, Tap>;
    bind_stand_in<interpolating, gr::sync_interpolator, gr::sync_block>(
        module, ("interp_fir_filter_" + suffix).c_str())
        .def(py::init([](int interpolation, taps t) {
                 return unlocked(interpolating::make,
                                 factor("interpolation", interpolation), t);
             }),
             "interpolation"_a, "taps"_a);

    using resampler = rational_resampler<In, Out, Tap>;
    bind_stand_in<resampler>(module, ("rational_resampler_" + suffix).c_str())
        .def(py::init([](int interpolation, int decimation, taps t, float fractional_bw) {
                 return unlocked(resampler::make, factor("interpolation", interpolation),
                                 factor("decimation", decimation), t, fractional_bw);
             }),
             "interpolation"_a, "decimation"_a, "taps"_a = std::vector<Tap>(),
             "fractional_bw"_a = 0.0)
        .def("interpolation", &resampler::interpolation,
             "In its lowest terms, unless taps were given.")
        .def("decimation", &resampler::decimation,
             "In its lowest terms, unless taps were given.");
}

template <class Item, class Tap>
void bind_arb_resampler(py::module_& module, const char* name)
{
    using block = pfb_arb_resampler<Item, Tap>;
    bind_stand_in<block>(module, name)
        .def(py::init([](double rate, const std::vector<Tap>& taps, int filter_size) {
                 return unlocked(block::make, rate, taps,
                                 factor("filter_size", filter_size));
             }),
             "rate"_a, "taps"_a, "filter_size"_a = 32)
        .def("print_taps", &block::print_taps, "Prints each filter's taps.")
        .def("taps_per_filter", &block::taps_per_filter, "The length of each filter.")
        .def("set_rate", &block::set_rate, "rate"_a, without_gil(),
             "Changes the outputs for each input, and keeps the phase.")
        .def("set_phase", &block::set_phase, "ph"_a, without_gil(),
             "Chooses the filter for the next output, by an angle below 2 pi.")
        .def("phase", &block::phase, without_gil(), "That angle, for the next output.")
        .def("interpolation_rate", &block::interpolation_rate, "The number of filters.")
        .def("decimation_rate", &block::decimation_rate,
             "The whole filters from one output to the next.")
        .def("fractional_rate", &block::fractional_rate, "The rest of that step.")
        .def("group_delay", &block::group_delay,
             "In whole outputs, as the block was made.")
        .def("phase_offset", &block::phase_offset, "freq"_a, "fs"_a,
             "The phase of a tone beyond that delay, as the stock block estimates it.");
}

} // namespace

void bind_stand_ins(py::module_& module)
{
    bind_fft_filter<gr_complex, gr_complex>(module, "fft_filter_ccc");
    bind_fft_filter<gr_complex, float>(module, "fft_filter_ccf");
    bind_fft_filter<float, float>(module, "fft_filter_fff");
    bind_freq_xlating<gr_complex, gr_complex>(module, "freq_xlating_fir_filter_ccc");
    bind_freq_xlating<gr_complex, float>(module, "freq_xlating_fir_filter_ccf");
    bind_freq_xlating<float, gr_complex>(module, "freq_xlating_fir_filter_fcc");
    bind_freq_xlating<float, float>(module, "freq_xlating_fir_filter_fcf");
    bind_fir_filters<gr_complex, gr_complex, gr_complex>(module, "ccc");
    bind_fir_filters<gr_complex, gr_complex, float>(module, "ccf");
    bind_fir_filters<float, gr_complex, gr_complex>(module, "fcc");
    bind_fir_filters<float, float, float>(module, "fff");
    bind_arb_resampler<gr_complex, gr_complex>(module, "pfb_arb_resampler_ccc");
    bind_arb_resampler<gr_complex, float>(module, "pfb_arb_resampler_ccf");
    bind_arb_resampler<float, float>(module, "pfb_arb_resampler_fff");
}

} // namespace gr::fde::python

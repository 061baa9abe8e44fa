// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/tuner.h>

namespace gr::fde::python {
namespace {

template <class Block>
auto bind_stand_in(py::module_& module, const char* name)
{
    return bind_block<Block, gr::sync_decimator, gr::sync_block>(
               module, name, "Stands in for the class of this name in gnuradio.filter.")
        .def("set_taps", &Block::set_taps, "taps"_a, without_gil(),
             "Replaces the taps, and keeps the recent input.")
        .def("taps", &Block::taps, "The taps that were set last.");
}

template <class Item, class Tap>
void bind_fft_filter(py::module_& module, const char* name)
{
    using block = fft_filter<Item, Tap>;
    auto made = bind_stand_in<block>(module, name);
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
    auto made = bind_stand_in<block>(module, name);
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

void bind_tuner(py::module_& module)
{
    bind_block<tuner>(module, "tuner",
                      R"(One stream in, and out a channel for each frequency.

Each channel is shifted to 0 Hz, filtered and decimated. A retune is a dict of 'freq' and
optionally 'chan', on the message port 'tune' or in a stream tag 'fde_tune'.

taps: the filter for every channel, at the input's rate.
frequencies: in Hz from the input's centre; up to 1024 of them.
front: coefficients that act before any shift, such as an IQ correction.
nthreads: how many threads share the channels.)")
        .def(py::init([](const samples& taps, int decimation,
                         const array_of<double>& frequencies, double sample_rate,
                         const coefficients& front, int nthreads) {
                 return unlocked([](auto&&... all) { return tuner::make(all...); },
                                 to_vector("taps", taps), decimation,
                                 to_vector("frequencies", frequencies), sample_rate,
                                 front, nthreads);
             }),
             "taps"_a, "decimation"_a, "frequencies"_a, "sample_rate"_a,
             py::arg_v("front", coefficients(), "coefficients()"), "nthreads"_a = 1)
        .def("set_frequency", &tuner::set_frequency, "f"_a, "channel"_a = 0,
             without_gil(), "Retunes one channel, and keeps its phase.")
        .def("frequency", &tuner::frequency, "channel"_a = 0, "That of one channel.")
        .def(
            "set_frequencies",
            [](tuner& self, const array_of<double>& frequencies) {
                unlocked(&tuner::set_frequencies, self,
                         to_vector("frequencies", frequencies));
            },
            "frequencies"_a, "Retunes the channels whose frequencies differ from these.")
        .def(
            "set_taps",
            [](tuner& self, const samples& taps) {
                unlocked([&](const auto& values) { self.set_taps(values); },
                         to_vector("taps", taps));
            },
            "taps"_a, "Replaces the filter of every channel.")
        .def("set_front", &tuner::set_front, "c"_a, without_gil(),
             "Replaces the filter that acts before the shifts.");
}

} // namespace

void bind_tuning(py::module_& module)
{
    bind_tuner(module);
    bind_fft_filter<gr_complex, gr_complex>(module, "fft_filter_ccc");
    bind_fft_filter<gr_complex, float>(module, "fft_filter_ccf");
    bind_fft_filter<float, float>(module, "fft_filter_fff");
    bind_freq_xlating<gr_complex, gr_complex>(module, "freq_xlating_fir_filter_ccc");
    bind_freq_xlating<gr_complex, float>(module, "freq_xlating_fir_filter_ccf");
    bind_freq_xlating<float, gr_complex>(module, "freq_xlating_fir_filter_fcc");
    bind_freq_xlating<float, float>(module, "freq_xlating_fir_filter_fcf");
}

} // namespace gr::fde::python

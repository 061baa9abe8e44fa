// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/fde/tuner.h>

namespace gr::fde::python {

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

} // namespace gr::fde::python

// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/fde/block_equalizer.h>
#include <gnuradio/fde/cycle_fft.h>
#include <gnuradio/fde/equalizer.h>
#include <gnuradio/fde/pair_filter.h>
#include <gnuradio/fde/tuner.h>

namespace gr::fde::python {
namespace {

void bind_equalizer(py::module_& module)
{
    bind_block<equalizer>(
        module, "equalizer",
        R"(Filters the I rail with v, the Q rail with w and their sum with h.

Nothing is lost: n samples in give ceil(n * interpolation / decimation) out. The filter
can be changed by a setter, by a dict on the message port 'coefficients', or by a dict in
a stream tag 'fde_coefficients'. The dict has any of v, w and h, or direct and conjugate,
and optionally delay.

decimation: keep one output in so many.
delay: the filter's nominal delay, counted like its taps; it moves tags, not samples.
block_size: how many samples you expect to pass at a time; 0 for the scheduler's usual.
crossfade: input samples over which a change blends the old and new outputs.
length_tag: for packets, which are then filtered alone and keep their length and tags.
nthreads: how many threads share a long call.
interpolation: raise the rate by this factor before the filter.)")
        .def(py::init(with_arrays(
                 py::overload_cast<const coefficients&, int, int, int, const std::string&,
                                   int, int>(&equalizer::make))),
             "c"_a, "decimation"_a = 1, "block_size"_a = 0, "crossfade"_a = 0,
             "length_tag"_a = "", "nthreads"_a = 1, "interpolation"_a = 1)
        .def(py::init(with_arrays(
                 py::overload_cast<sample_vector, sample_vector, sample_vector, int, int,
                                   int, int, const std::string&, int, int>(
                     &equalizer::make))),
             unit_taps("v"), unit_taps("w"), unit_taps("h"), "decimation"_a = 1,
             "delay"_a = 0, "block_size"_a = 0, "crossfade"_a = 0, "length_tag"_a = "",
             "nthreads"_a = 1, "interpolation"_a = 1)
        .def("set_v", with_arrays(&equalizer::set_v), "taps"_a,
             "Replaces the taps for the I rail.")
        .def("set_w", with_arrays(&equalizer::set_w), "taps"_a,
             "Replaces the taps for the Q rail.")
        .def("set_h", with_arrays(&equalizer::set_h), "taps"_a,
             "Replaces the taps for the sum of the rails.")
        .def("set_coefficients", &equalizer::set_coefficients, "c"_a, without_gil(),
             "Replaces the whole filter and its delay.")
        .def("coefficients", &equalizer::coefficients, "The filter that was set last.")
        .def("delay", &equalizer::delay, "Its nominal delay, counted like its taps.")
        .def("reset", &equalizer::reset,
             "Forgets the input so far, and keeps the filter.");
}

template <class Class>
void bind_bin_setters(Class& block)
{
    using Block = typename Class::type;
    block.def("set_v", with_arrays(&Block::set_v), "bins"_a, "Replaces V.")
        .def("set_w", with_arrays(&Block::set_w), "bins"_a, "Replaces W.")
        .def("set_h", with_arrays(&Block::set_h), "bins"_a, "Replaces H.")
        .def("set_bins", with_arrays(&Block::set_bins), "V"_a, "W"_a, "H"_a,
             "Replaces all three at once.");
}

template <class Class>
void bind_order_setter(Class& block)
{
    using Block = typename Class::type;
    block
        .def("set_order", &Block::set_order, "order"_a, without_gil(),
             "Changes the order between two vectors.")
        .def("order", &Block::order, "The order that was set last.");
}

void bind_stages(py::module_& module)
{
    auto fft = bind_block<cycle_fft, gr::sync_block>(
        module, "cycle_fft", R"(The cycle-ordered FFT or its inverse, on vectors of N.

Item 8 * cycle + i is X(order[cycle] + i * N / 8); an empty order is default_order(N).
The inverse scales by 1/N. Stages downstream follow a change of the forward order.)");
    fft.def(py::init(&cycle_fft::make), "fft_size"_a, no_order(), "forward"_a = true);
    bind_order_setter(fft);

    auto filter = bind_block<pair_filter, gr::sync_block>(
        module, "pair_filter",
        R"(The conjugate-pair filter, on the spectra of a cycle_fft.

V, W and H have N bins in natural order, or one for a constant. The order must be
pair-adjacent. fft_size is needed only when nothing else shows N.)");
    filter.def(py::init(with_arrays(&pair_filter::make)), "V"_a, "W"_a, "H"_a, no_order(),
               "fft_size"_a = 0);
    bind_bin_setters(filter);
    bind_order_setter(filter);

    auto circular = bind_block<block_equalizer>(
        module, "block_equalizer",
        R"(Drops each cyclic prefix, and filters N samples circularly.

V, W and H have N bins in natural order, or one for a constant. Coefficients c give their
response, with their delay taken out. An incomplete block is dropped. A dict on the port
'coefficients' or in a tag 'fde_coefficients' has any of the bins v, w and h, or the taps
direct and conjugate with their delay.

fft_size: N, from 16 to 65536. It is not needed if the bins show it.
start_tag: marks a prefix's first sample. Without one, the stream must start with a prefix.)");
    circular
        .def(py::init(with_arrays(
                 py::overload_cast<const coefficients&, int, int, const std::string&>(
                     &block_equalizer::make))),
             "c"_a, "fft_size"_a, "cp_length"_a = 0, "start_tag"_a = "")
        .def(py::init(with_arrays(
                 py::overload_cast<sample_vector, sample_vector, sample_vector, int, int,
                                   const std::string&>(&block_equalizer::make))),
             "V"_a, "W"_a, "H"_a, "cp_length"_a = 0, "fft_size"_a = 0, "start_tag"_a = "")
        .def("set_coefficients", &block_equalizer::set_coefficients, "c"_a, without_gil(),
             "Replaces the bins with the response of c, less its delay.");
    bind_bin_setters(circular);
}

void bind_tuner(py::module_& module)
{
    // Not the templates for real taps.
    tuner::sptr (*make)(sample_vector, int, const std::vector<double>&, double,
                        const coefficients&, int) = tuner::make;
    void (tuner::*set_taps)(sample_vector) = &tuner::set_taps;
    bind_block<tuner>(module, "tuner",
                      R"(One stream in, and out a channel for each frequency.

Each channel is shifted to 0 Hz, filtered and decimated. A retune is a dict of 'freq' and
optionally 'chan', on the message port 'tune' or in a stream tag 'fde_tune'.

taps: the filter for every channel, at the input's rate.
frequencies: in Hz from the input's centre; up to 1024 of them.
front: coefficients that act before any shift, such as an IQ correction.
nthreads: how many threads share the channels.)")
        .def(py::init(with_arrays(make)), "taps"_a, "decimation"_a, "frequencies"_a,
             "sample_rate"_a, py::arg_v("front", coefficients(), "coefficients()"),
             "nthreads"_a = 1)
        .def("set_frequency", &tuner::set_frequency, "f"_a, "channel"_a = 0,
             without_gil(), "Retunes one channel, and keeps its phase.")
        .def("frequency", &tuner::frequency, "channel"_a = 0, "That of one channel.")
        .def("set_frequencies", with_arrays(&tuner::set_frequencies), "frequencies"_a,
             "Retunes the channels whose frequencies differ from these.")
        .def("set_taps", with_arrays(set_taps), "taps"_a,
             "Replaces the filter of every channel.")
        .def("set_front", &tuner::set_front, "c"_a, without_gil(),
             "Replaces the filter that acts before the shifts.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_equalizer(module);
    bind_stages(module);
    bind_tuner(module);
}

} // namespace gr::fde::python

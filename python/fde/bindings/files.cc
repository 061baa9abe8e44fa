// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "support/output_file.h"
#include "support/signals.h"
#include <gnuradio/fde/recording.h>
#include <gnuradio/fde/response_table.h>
#include <system_error>

namespace gr::fde::python {

void bind_files(py::module_& module)
{
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const std::system_error& error) {
            PyErr_SetObject(PyExc_OSError,
                            py::make_tuple(error.code().value(), error.what()).ptr());
        }
    });

    module.def(
        "load_touchstone",
        [](const path& file) {
            const auto [frequencies, response] = unlocked(load_touchstone, file.string());
            return py::make_tuple(to_array(frequencies), to_array(response));
        },
        "path"_a, "The frequencies in Hz and S21 from a two-port Touchstone file.");

    module.def(
        "load_response_table",
        [](const path& file, const std::string& decimal, const std::string& columns) {
            const frequency_response table =
                load_response_table(file.string(), { decimal, columns, warn }).value();
            return py::make_tuple(to_array(table.frequencies), to_array(table.response));
        },
        "path"_a, "decimal"_a = "", "columns"_a = "",
        "The frequencies in Hz and the response, from a text table of gain and phase.");

    // For gr_fde_plot, whose outputs follow the same rule as gr_fde's.
    module.def("_end_on_signals", detail::end_on_signals);
    module.def("_check_output", [](const path& output, const std::vector<path>& inputs) {
        detail::check_output(output, { inputs.begin(), inputs.end() });
    });
    module.def("_write_output", [](const path& output, const std::string& bytes) {
        detail::output_file file(output);
        file.write(bytes);
        file.commit();
    });

    // It is for one thread, so the GIL stays held.
    py::class_<recording_reader>(
        module, "recording_reader",
        "Reads raw samples, SigMF, WAV, CSV and more, a piece at a time.")
        .def(py::init([](const path& file, const std::string& format,
                         const std::string& decimal, const std::string& columns, bool raw,
                         bool audio) {
                 auto reader = std::make_unique<recording_reader>(
                     file.string(), format, text_hints{ decimal, columns },
                     reading_options{ audio, raw });
                 std::for_each(reader->info().warnings.begin(),
                               reader->info().warnings.end(), warn);
                 return reader;
             }),
             "path"_a, "format"_a = "", "decimal"_a = "", "columns"_a = "",
             "raw"_a = false, "audio"_a = false,
             "format: such as 'cs16', if the name does not tell. raw: take every byte as "
             "a sample, whatever the file looks like. audio: accept a sound file with "
             "one channel, and read it as I.")
        .def("info", &recording_reader::info, py::return_value_policy::copy,
             "What is known of the recording.")
        .def(
            "read",
            [](recording_reader& self, std::optional<size_t> n) {
                const std::vector<std::string>& warnings = self.info().warnings;
                const size_t warned = warnings.size();
                std::vector<gr_complex> all;
                for (size_t left = n.value_or(SIZE_MAX), got = 1; left > 0 && got > 0;
                     left -= got) {
                    const size_t before = all.size();
                    all.resize(before + std::min<size_t>(left, 1 << 16));
                    got = self.read(&all[before], all.size() - before);
                    all.resize(before + got);
                }
                for (size_t i = warned; i < warnings.size(); ++i)
                    warn(warnings[i]);
                return to_array(all);
            },
            "n"_a = py::none(),
            "The next n samples, or fewer at the end. Without n, all that are left.");

    py::class_<recording_info>(module, "recording_info", "What is known of a recording.")
        .def(py::init([](std::optional<double> sample_rate,
                         std::optional<double> frequency) {
                 recording_info made;
                 made.sample_rate =
                     sample_rate
                         ? std::optional(detail::positive("sample_rate", *sample_rate))
                         : std::nullopt;
                 made.frequency = frequency;
                 return made;
             }),
             "sample_rate"_a = py::none(), "frequency"_a = py::none(),
             "For a recording_writer. Both are in Hz.")
        .def_readonly("format", &recording_info::format)
        .def_readonly("sample_rate", &recording_info::sample_rate)
        .def_readonly("frequency", &recording_info::frequency)
        .def_readonly("length", &recording_info::length)
        .def_readonly("metadata", &recording_info::metadata)
        .def_readonly("files", &recording_info::files)
        .def_readonly("is_audio", &recording_info::is_audio)
        .def_readonly("warnings", &recording_info::warnings);

    py::class_<recording_writer>(
        module, "recording_writer",
        "Writes a recording. Unless finish() succeeds, an older file stays as it was.")
        .def(py::init<path, std::string, recording_info, int, int, double, int>(),
             "path"_a, "format"_a = "",
             py::arg_v("source", recording_info(), "recording_info()"), "delay"_a = 0,
             "decimation"_a = 1, "shift"_a = 0.0, "interpolation"_a = 1,
             "source: gives the rate and the metadata. The rest says how the samples "
             "differ from its own.")
        .def("write", adding(&recording_writer::write), "samples"_a,
             "Takes the next samples.")
        .def("annotate", &recording_writer::annotate, "first"_a, "count"_a, "label"_a,
             "Labels some samples of the output. Only SigMF keeps that.")
        .def("finish", &recording_writer::finish, "Gives the file its name.")
        .def("clipped", &recording_writer::clipped,
             "How many samples did not fit the type.")
        .def("warnings", &recording_writer::warnings, "What the format could not hold.");
}

} // namespace gr::fde::python

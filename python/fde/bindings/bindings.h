// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/errors.h"
#include <gnuradio/block.h>
#include <gnuradio/fde/reporting.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>
#include <vector>

namespace gr::fde::python {

namespace py = pybind11;
using namespace pybind11::literals;

//! Any list or array of numbers, converted if need be.
template <class Number>
using array_of = py::array_t<Number, py::array::c_style | py::array::forcecast>;
//! One with at most one dimension. _arguments.py says why any other is refused.
template <class Number>
struct flat {
    const Number* data() const { return array.data(); }
    size_t size() const { return static_cast<size_t>(array.size()); }
    operator std::vector<Number>() const { return { data(), data() + size() }; }

    array_of<Number> array;
};

using samples = const flat<gr_complex>&;
using sample_vector = const std::vector<gr_complex>&;

using std::filesystem::path;
using without_gil = py::call_guard<py::gil_scoped_release>;

//! Calls `function` with the GIL released. The arguments were evaluated with it held.
template <class Function, class... Arguments>
auto unlocked(Function function, Arguments&&... arguments)
{
    const py::gil_scoped_release release;
    return std::invoke(function, std::forward<Arguments>(arguments)...);
}

//! A block's class, with what they all have. \tparam Bases those between it and gr::block
template <class Block, class... Bases, class... Options>
auto bind_block(py::module_& module,
                const char* name,
                const char* doc,
                Options... options)
{
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>> block(
        module, name, doc, options...);
    block
        .def("set_max_wait", &Block::set_max_wait, "seconds"_a,
             "How long it may gather small pieces of input, to save CPU time.")
        .def("max_wait", &Block::max_wait, "That time, in seconds.");
    if constexpr (std::is_base_of_v<reporting, Block>)
        block.def(
            "status",
            [](const Block& self) {
                return py::module_::import("pmt").attr("to_python")(
                    unlocked(&Block::status, self));
            },
            "A dict of how it is doing, whose keys are the names of its own methods. It "
            "also goes out on the message port 'status'.");
    return block;
}

template <class Number>
array_of<Number> to_array(const std::vector<Number>& values)
{
    return array_of<Number>(static_cast<py::ssize_t>(values.size()), values.data());
}

//! What Python passes for a parameter.
template <class Parameter>
using passed = std::conditional_t<
    std::is_same_v<Parameter, sample_vector>,
    samples,
    std::conditional_t<std::is_same_v<Parameter, const std::vector<double>&>,
                       const flat<double>&,
                       Parameter>>;

//! The same function for NumPy arrays in place of vectors. It runs without the GIL.
template <class Result, class... Parameters>
auto with_arrays(Result (*function)(Parameters...))
{
    return [function](passed<Parameters>... all) { return unlocked(function, all...); };
}

template <class Class, class... Parameters>
auto with_arrays(void (Class::*setter)(Parameters...))
{
    return [setter](Class& self, passed<Parameters>... all) {
        unlocked(setter, self, all...);
    };
}

//! A constructor of that kind.
template <class Class, class... Parameters>
auto init_with_arrays()
{
    return py::init(
        with_arrays(+[](Parameters... all) { return std::make_unique<Class>(all...); }));
}

//! For a member that takes a pointer and a count. The GIL stays held.
template <class Class>
auto adding(void (Class::*add)(const gr_complex*, size_t))
{
    return [add](Class& self, samples x) { (self.*add)(x.data(), x.size()); };
}

//! As Python's warnings.warn, with or without the GIL.
inline void warn(const std::string& message)
{
    const py::gil_scoped_acquire held;
    py::module_::import("warnings")
        .attr("warn")(py::bytes(message).attr("decode")("errors"_a = "replace"),
                      "stacklevel"_a = 2); // past the wrapper in _arguments.py
}

//! A parameter whose default is the single tap 1.
inline py::arg_v unit_taps(const char* name)
{
    return { name, std::vector<int>{ 1 }, "[1]" };
}

inline py::arg_v no_order() { return { "order", std::vector<int>(), "[]" }; }

void bind_filter(py::module_& module);
void bind_order(py::module_& module);
void bind_design(py::module_& module);
void bind_files(py::module_& module);
void bind_blocks(py::module_& module);
void bind_learners(py::module_& module);
void bind_receivers(py::module_& module);
void bind_ofdm(py::module_& module);
void bind_stand_ins(py::module_& module);

} // namespace gr::fde::python

template <class Number>
struct pybind11::detail::type_caster<gr::fde::python::flat<Number>> {
    using array = gr::fde::python::array_of<Number>;
    PYBIND11_TYPE_CASTER(gr::fde::python::flat<Number>, make_caster<array>::name);

    bool load(handle source, bool convert)
    {
        make_caster<array> whole;
        if (!whole.load(source, convert))
            return false;
        value.array = static_cast<array&>(whole);
        return value.array.ndim() <= 1;
    }
};

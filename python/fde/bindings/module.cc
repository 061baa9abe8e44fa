// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(fde_python, module)
{
    using namespace gr::fde::python;

    py::module_::import("gnuradio.gr"); // our blocks derive from its classes
    module.attr("__version__") = FDE_VERSION;
    bind_filter(module);
    bind_order(module);
    bind_design(module);
    bind_files(module);
    bind_blocks(module);
    bind_learners(module);
    bind_receivers(module);
    bind_ofdm(module);
    bind_stand_ins(module);
}

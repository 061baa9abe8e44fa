# SPDX-License-Identifier: GPL-3.0-or-later
include(${PROJECT_SOURCE_DIR}/cmake/find_python.cmake)
set(FDE_PYTHON_DIR ${FDE_PYTHON_DIR} PARENT_SCOPE)
set(PYTHON_EXECUTABLE ${FDE_PYTHON})
find_package(pybind11 2.8 REQUIRED)

pybind11_add_module(fde_python NO_EXTRAS
  bindings/blocks.cc
  bindings/design.cc
  bindings/files.cc
  bindings/filter.cc
  bindings/learners.cc
  bindings/module.cc
  bindings/ofdm.cc
  bindings/order.cc
  bindings/receivers.cc
  bindings/stand_ins.cc
)
target_link_libraries(fde_python PRIVATE gnuradio-fde)
target_include_directories(fde_python PRIVATE ${PROJECT_SOURCE_DIR}/lib) # for gr_fde_plot's output
target_compile_definitions(fde_python PRIVATE FDE_VERSION="${PROJECT_VERSION}")
# pybind11 shares gr::block only between modules with the same ABI marks. conda's GNU Radio
# blanks some of them, in the macros that it gives to modules.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake marks REGEX "PYBIND11_[A-Z_]+=")
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" marks "${marks}")
target_compile_definitions(fde_python PRIVATE ${marks})
target_compile_options(fde_python PRIVATE -Og) # glue: build time counts for more

set(package ${FDE_PYTHON_DIR}/gnuradio/fde)
fde_install_linked(fde_python ${package} fde)
install(FILES __init__.py _arguments.py _asserts.py _companion.py _monitor.py _monitor_plots.py
  _or_stock.py _pickling.py _plot.py _plot_options.py _plot_panels.py _plot_waterfall.py
  _records.py _replacing.py _run.py _signatures.py _status_words.py fde_python.pyi py.typed
  DESTINATION ${package})

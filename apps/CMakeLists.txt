# SPDX-License-Identifier: GPL-3.0-or-later
add_compile_definitions(FDE_VERSION="${PROJECT_VERSION}")

set(python "")
if(ENABLE_PYTHON)
  set(python ${FDE_PYTHON})
endif()
file(RELATIVE_PATH to_modules
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/${FDE_PYTHON_DIR})
file(RELATIVE_PATH to_examples
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/gnuradio/examples/fde)
configure_file(installed.h.in generated/installed.h @ONLY)
include_directories(${CMAKE_CURRENT_BINARY_DIR}/generated)

add_executable(gr_fde
  gr_fde/apply.cc
  gr_fde/bits.cc
  gr_fde/cancel.cc
  gr_fde/command.cc
  gr_fde/design.cc
  gr_fde/estimate.cc
  gr_fde/info.cc
  gr_fde/input.cc
  gr_fde/main.cc
  gr_fde/migrate.cc
  gr_fde/order.cc
  gr_fde/receive.cc
  gr_fde/run.cc
)
target_link_libraries(gr_fde PRIVATE gnuradio-fde Boost::program_options
  PkgConfig::yaml)

file(READ ${PROJECT_SOURCE_DIR}/grc/twins.yml twins_table) # grc/ has CMake run when it changes
configure_file(gr_fde/twins.h.in generated/twins.h @ONLY)
target_include_directories(gr_fde PRIVATE ${PROJECT_SOURCE_DIR}/lib)

fde_install_linked(gr_fde ${CMAKE_INSTALL_BINDIR} gr_fde)

if(ENABLE_PYTHON)
  configure_file(gr_fde_plot.in gr_fde_plot @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_fde_plot TYPE BIN)
endif()

add_executable(gr_fde_bench
  bench/adaptive_suite.cc
  bench/canceller_suite.cc
  bench/channelizer_suite.cc
  bench/contenders.cc
  bench/decimation_suites.cc
  bench/file_suite.cc
  bench/flowgraph_suites.cc
  bench/flowgraphs.cc
  bench/fm_suite.cc
  bench/fsk_rows.cc
  bench/graph_suite.cc
  bench/iq_suites.cc
  bench/kernel_suites.cc
  bench/lag_suite.cc
  bench/main.cc
  bench/ofdm_frames.cc
  bench/ofdm_suite.cc
  bench/paced_suite.cc
  bench/peers.cc
  bench/program.cc
  bench/race.cc
  bench/radio.cc
  bench/real_time_suites.cc
  bench/receiver_suite.cc
  bench/report.cc
  bench/resampling_suite.cc
  bench/scale_suites.cc
  bench/stand_in_suite.cc
  bench/survey_suite.cc
  bench/tuner_suite.cc
  bench/worked.cc
)
target_link_libraries(gr_fde_bench PRIVATE gnuradio-fde Boost::program_options
  gnuradio::gnuradio-blocks gnuradio::gnuradio-filter gnuradio::gnuradio-digital
  gnuradio::gnuradio-analog gnuradio::gnuradio-fft)
target_include_directories(gr_fde_bench PRIVATE ${PROJECT_SOURCE_DIR}/lib) # for support/
fde_install_linked(gr_fde_bench ${CMAKE_INSTALL_BINDIR} gr_fde_bench)
# Both go where the folder gr_fde is not in the way, and the benchmark finds gr_fde.
set_target_properties(gr_fde gr_fde_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY bin)

# Peers that the benchmark leaves out when they are not installed.
option(FDE_BENCH_PEERS "Let the benchmark use the optional peers that are installed" ON)
function(fde_optional_peer name header library)
  find_path(${name}_INCLUDE_DIR ${header})
  find_library(${name}_LIBRARY ${library})
  if(FDE_BENCH_PEERS AND ${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    target_compile_definitions(gr_fde_bench PRIVATE FDE_HAVE_${name})
    target_include_directories(gr_fde_bench SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
    target_link_libraries(gr_fde_bench PRIVATE ${${name}_LIBRARY})
  endif()
endfunction()
fde_optional_peer(FFTW fftw3.h fftw3f)
fde_optional_peer(LIQUID liquid/liquid.h liquid)
fde_optional_peer(SOXR soxr.h soxr)
fde_optional_peer(IQBAL gnuradio/iqbalance/fix_cc.h gnuradio-iqbalance)

# SPDX-License-Identifier: GPL-3.0-or-later
# The first step of an install. scripts/run builds only what it runs, so this refuses a build
# that lacks a part, before anything is copied. It does not build the rest itself, since under
# sudo that would leave root's files in the build.
set(parts $<TARGET_FILE:gnuradio-fde> $<TARGET_FILE:gr_fde> $<TARGET_FILE:gr_fde_bench>)
if(ENABLE_PYTHON)
  list(APPEND parts $<TARGET_FILE:fde_python>)
  if(NOT CMAKE_CROSSCOMPILING)
    list(APPEND parts ${PROJECT_BINARY_DIR}/manuals/man1/gr_fde.1)
  endif()
endif()
list(JOIN parts "\" \"" parts)
string(CONFIGURE [[
foreach(part "@parts@")
  if(NOT CMAKE_INSTALL_COMPONENT AND NOT EXISTS "${part}")
    get_filename_component(name "${part}" NAME)
    message(FATAL_ERROR "${name} is not built yet, so nothing was installed. First run:\n"
      "  cmake --build \"@PROJECT_BINARY_DIR@\"\n")
  endif()
endforeach()]] check @ONLY)
install(CODE "${check}")

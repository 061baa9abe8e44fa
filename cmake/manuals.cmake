# SPDX-License-Identifier: GPL-3.0-or-later
# Man pages and bash completion, made from what each program's --help says.
if(CMAKE_CROSSCOMPILING)
  add_custom_target(manuals)
  return()
endif()
set(manuals ${PROJECT_BINARY_DIR}/manuals)
set(maker ${PROJECT_SOURCE_DIR}/apps/make_manuals.py)
set(plot_options ${PROJECT_SOURCE_DIR}/python/fde/_plot_options.py)
add_custom_command(OUTPUT ${manuals}/man1/gr_fde.1 VERBATIM
  COMMAND ${FDE_PYTHON} ${maker} ${manuals} ${PROJECT_VERSION}
    $<TARGET_FILE:gr_fde> $<TARGET_FILE:gr_fde_bench> ${plot_options}
  DEPENDS gr_fde gr_fde_bench ${maker} ${plot_options})
add_custom_target(manuals ALL DEPENDS ${manuals}/man1/gr_fde.1)
install(DIRECTORY ${manuals}/man1 TYPE MAN COMPONENT manuals)
install(DIRECTORY ${manuals}/completions COMPONENT manuals
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion)

# SPDX-License-Identifier: GPL-3.0-or-later
# The target `stage` installs into the build tree. scripts/run and the Python tests use
# that copy through `in-stage`, so they see what an installed module looks like. It has
# parts, so that a command need not wait for programs that it does not run.
set(FDE_STAGE ${PROJECT_BINARY_DIR}/stage)
add_custom_target(stage)

# Naming the component keeps install_manifest.txt for the real install.
function(fde_stage component)
  add_custom_target(stage_${component} VERBATIM DEPENDS ${ARGN}
    COMMAND ${CMAKE_COMMAND} -E env --unset=DESTDIR ${CMAKE_COMMAND}
      --install ${PROJECT_BINARY_DIR} --prefix ${FDE_STAGE} --component ${component})
  add_dependencies(stage stage_${component})
endfunction()
fde_stage(gr_fde gr_fde)
fde_stage(gr_fde_bench gr_fde_bench)

configure_file(cmake/in-stage.in in-stage @ONLY)
if(ENABLE_PYTHON)
  fde_stage(fde gnuradio-fde fde_python)
  fde_stage(manuals manuals)
  configure_file(cmake/python3.in interpreter/python3 @ONLY)
else()
  fde_stage(fde gnuradio-fde)
endif()

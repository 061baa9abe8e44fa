# SPDX-License-Identifier: GPL-3.0-or-later
set(blocks ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY ./ DESTINATION ${blocks} FILES_MATCHING PATTERN *.block.yml
  PATTERN __pycache__ EXCLUDE)

if(ENABLE_PYTHON) # without it, Companion could not use them
  set(twins ${CMAKE_CURRENT_BINARY_DIR}/twins)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS make_twins.py twins.yml)
  execute_process(COMMAND ${FDE_PYTHON} make_twins.py twins.yml ${twins}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "The Companion blocks could not be made. ${FDE_PYTHON} needs PyYAML.")
  endif()
  install(DIRECTORY ${twins}/ DESTINATION ${blocks})
endif()

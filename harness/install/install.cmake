# What `cmake --install` and `cpack -G DEB` deliver.
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR}/smpcheck)

# generate(FILE PROGRAM [ARGUMENT]...) keeps what a program of this build prints.
function(generate file program)
  add_custom_command(OUTPUT ${generated}/${file}
                     COMMAND ${program} ${ARGN} > ${generated}/${file}.part
                     COMMAND ${CMAKE_COMMAND} -E rename ${generated}/${file}.part ${generated}/${file}
                     DEPENDS ${program} ${PROJECT_SOURCE_DIR}/docs/smpcheck.1.in VERBATIM)
  add_custom_target(generate_${file} ALL DEPENDS ${generated}/${file})
endfunction()

foreach(tool IN ITEMS man_page annotations)
  add_executable(${tool} harness/install/${tool}.c)
  target_link_libraries(${tool} PRIVATE smpcheck_core)
endforeach()
generate(smpcheck.1 man_page ${PROJECT_SOURCE_DIR}/docs/smpcheck.1.in)
generate(functions.lua annotations)
generate(smpcheck.lua smpcheck dissector)

install(TARGETS smpcheck)
install(FILES ${generated}/smpcheck.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES harness/install/completion.bash RENAME smpcheck
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${generated}/smpcheck.lua DESTINATION ${data}/wireshark)
install(DIRECTORY cases DESTINATION ${data})
install(DIRECTORY harness/lua/runner/ DESTINATION ${data}/annotations)
install(FILES ${generated}/functions.lua harness/install/declarations.lua
        DESTINATION ${data}/annotations)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE RENAME copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN smpcheck.1.in EXCLUDE)

# The manual links to the cases where they lie in the source tree.
file(RELATIVE_PATH way_to_cases ${CMAKE_INSTALL_FULL_DOCDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/smpcheck/cases)
file(CREATE_LINK ${way_to_cases} ${generated}/cases SYMBOLIC)
install(FILES ${generated}/cases DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The smpcheck project")
set(CPACK_PACKAGE_DESCRIPTION
    "Checks an expander behind an HBA, firmware on a stream, or a simulator,\n\
and reports which rule broke, the frames that prove it, and what was not tested.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION admin)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "smp-utils, wireshark")
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/harness/install/package_tools.cmake)
include(CPack)

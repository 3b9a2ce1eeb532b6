pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

# Each unit/NAME.c defines unit_tests() and becomes the test unit/NAME.
add_library(unit_main OBJECT support/unit_main.c)
target_link_libraries(unit_main PUBLIC smpcheck_core PkgConfig::CHECK)
file(GLOB unit_files CONFIGURE_DEPENDS unit/*.c)
foreach(file IN LISTS unit_files)
  get_filename_component(name ${file} NAME_WE)
  add_executable(unit_${name} ${file})
  target_link_libraries(unit_${name} PRIVATE unit_main)
  add_test(NAME unit/${name} COMMAND unit_${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

# Each e2e/NAME.sh becomes the test e2e/NAME.
set(test_environment SMPCHECK_BUILD=${PROJECT_BINARY_DIR} SMPCHECK_SANITIZE=${SMPCHECK_SANITIZE})
file(GLOB e2e_files CONFIGURE_DEPENDS e2e/*.sh)
foreach(file IN LISTS e2e_files)
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME e2e/${name} COMMAND bash ${file})
  set_tests_properties(e2e/${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 900)
endforeach()
set_tests_properties(e2e/selftest PROPERTIES TIMEOUT 3600 COST 1000)
set_tests_properties(e2e/install PROPERTIES TIMEOUT 1800 COST 900)
# The longest start first, so that none is left to run alone.
set_tests_properties(e2e/link_events e2e/model_figures PROPERTIES COST 800 TIMEOUT 3600)

# Folders that build programs of their own.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()

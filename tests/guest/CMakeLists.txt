# The guest has no room for the sanitizers' shadow memory, nor the time.
if(SMPCHECK_SANITIZE)
  return()
endif()

add_executable(guest_relay relay.c ../preload/wire.c)
add_executable(guest_libsas_relay libsas/relay.c libsas/disk.c libsas/staging.c libsas/survey.c
               libsas/wire.c)
add_executable(guest_list libsas/list.c libsas/survey.c libsas/wire.c)
add_custom_target(guest_programs DEPENDS smpcheck guest_relay guest_libsas_relay guest_list)
foreach(program guest_relay guest_libsas_relay guest_list)
  target_link_libraries(${program} PRIVATE smpcheck_core)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()

add_test(NAME guest COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/boot.sh)
set_tests_properties(guest PROPERTIES LABELS guest ENVIRONMENT "${test_environment}" TIMEOUT 2400 COST 2000)
add_test(NAME guest/discover COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/discover_checks.sh)
set_tests_properties(guest/discover PROPERTIES LABELS guest ENVIRONMENT "${test_environment}" TIMEOUT 2400)

# The guest has no room for the sanitizers' shadow memory, nor the time.
if(SMPCHECK_SANITIZE)
  return()
endif()

add_executable(guest_relay relay.c ../preload/wire.c)
target_link_libraries(guest_relay PRIVATE smpcheck_core)
set_target_properties(guest_relay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_test(NAME guest COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/boot.sh)
set_tests_properties(guest PROPERTIES LABELS guest ENVIRONMENT "${test_environment}" TIMEOUT 2400 COST 2000)

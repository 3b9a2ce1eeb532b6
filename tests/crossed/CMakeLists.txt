# The whole of it takes too long for a test.
add_executable(crossed crossed.c)
target_link_libraries(crossed PRIVATE smpcheck_core)

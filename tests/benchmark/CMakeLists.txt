add_executable(bare bare.c)
target_link_libraries(bare PRIVATE smpcheck_core)

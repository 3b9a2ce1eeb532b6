add_executable(quick_yield yield.c)
target_link_libraries(quick_yield PRIVATE smpcheck_core)

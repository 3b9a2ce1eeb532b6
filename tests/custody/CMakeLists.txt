# Custody is judged by what lies in the simulator's memory, not by what it reads back itself.
add_library(custody_bench STATIC bench.c mischief.c)
target_link_libraries(custody_bench PUBLIC smpcheck_core)

foreach(name restore terms guard journal)
  add_executable(unit_custody_${name} ${name}_test.c)
  target_link_libraries(unit_custody_${name} PRIVATE unit_main custody_bench)
  add_test(NAME unit/custody_${name} COMMAND unit_custody_${name}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

# Custody is judged by what lies in the simulator's memory, not by what it reads back itself.
add_library(custody_fixture STATIC fixture.c mischief.c)
target_link_libraries(custody_fixture PUBLIC smpcheck_core)

foreach(name restore terms guard journal)
  add_executable(unit_custody_${name} ${name}_test.c)
  target_link_libraries(unit_custody_${name} PRIVATE unit_main custody_fixture)
  add_test(NAME unit/custody_${name} COMMAND unit_custody_${name}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

# Seeded samples; with 1 in place of 200, `custody_sweep` cuts at every step.
add_executable(custody_sweep sweep.c)
target_link_libraries(custody_sweep PRIVATE custody_fixture)
set(zoned personality=zoned-unsaved,password=5ec2,controls=wait)
foreach(cut kill link)
  add_test(NAME sweep/${cut}_fresh COMMAND custody_sweep ${cut} sas2 zoning=0 200 1)
  add_test(NAME sweep/${cut}_zoned COMMAND custody_sweep ${cut} sas2 ${zoned} 200 2)
  add_test(NAME sweep/${cut}_without_zoning
           COMMAND custody_sweep ${cut} sas2 personality=no-zoning+routes-programmed+phys-programmed 100 3)
endforeach()

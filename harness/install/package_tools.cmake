# Read by cpack, which without these tools would make a package that depends on nothing.
find_program(shlibdeps dpkg-shlibdeps)
find_program(file_tool file)
if(CPACK_GENERATOR STREQUAL "DEB" AND NOT (shlibdeps AND file_tool))
  message(FATAL_ERROR "To make the package, first run: apt-get install dpkg-dev file")
endif()

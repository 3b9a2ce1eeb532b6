# Loaded into programs built with and without sanitizers, so it must not need their runtime.
set_directory_properties(PROPERTIES LINK_OPTIONS "")
add_library(hba_preload MODULE hba.c drivers.c wire.c ${PROJECT_SOURCE_DIR}/transports/base/hex.c)
target_compile_options(hba_preload PRIVATE -fno-sanitize=all -fvisibility=hidden)
target_include_directories(hba_preload PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hba_preload PRIVATE z ${CMAKE_DL_LIBS})
set_target_properties(hba_preload PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

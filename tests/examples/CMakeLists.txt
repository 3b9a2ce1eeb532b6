# The example of docs/connecting-firmware.md, under the project's warnings, linters and sanitizers.
add_executable(tiny-firmware ${PROJECT_SOURCE_DIR}/docs/examples/tiny_firmware.c
                             ${PROJECT_SOURCE_DIR}/docs/examples/stream_adapter.c)
set_target_properties(tiny-firmware PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

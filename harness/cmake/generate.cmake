# Generated sources: the table of commands, and the files that are compiled into the program.

file(GLOB command_files CONFIGURE_DEPENDS harness/cli/commands/*.c)
set(declarations "")
set(entries "")
foreach(file IN LISTS command_files)
  get_filename_component(symbol ${file} NAME_WE)
  string(APPEND declarations "extern const struct command command_${symbol};\n")
  string(APPEND entries "&command_${symbol}, ")
endforeach()
file(CONFIGURE OUTPUT generated/commands.c CONTENT
     "#include \"harness/cli/command.h\"\n${declarations}\
const struct command *const commands[] = {${entries}NULL};\n")

file(GLOB_RECURSE embedded RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
     cases/*.lua harness/lua/runner/*.lua transports/sim/*.lua)
add_executable(embed harness/cmake/embed.c)

# embed_files(OUTPUT SYMBOL FILE...) defines `const struct embedded_file SYMBOL[]`.
function(embed_files output symbol)
  add_custom_command(OUTPUT ${output} COMMAND embed ${output} ${symbol} ${ARGN}
                     DEPENDS embed ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)
endfunction()

file(GLOB_RECURSE assets RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
     reports/*.css reports/*.js reports/*.lua)
set(generated ${PROJECT_BINARY_DIR}/generated)
embed_files(${generated}/embedded_files.c embedded_files ${embedded})
embed_files(${generated}/report_assets.c report_assets ${assets})
set(generated_sources
    ${generated}/commands.c ${generated}/embedded_files.c ${generated}/report_assets.c)

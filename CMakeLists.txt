cmake_minimum_required(VERSION 3.20)
project(smpcheck VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Conformance tests for SMP on SAS expanders")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(SMPCHECK_TESTS "Build the tests, which need more packages" OFF)
option(SMPCHECK_WERROR "Treat warnings as errors" OFF)
option(SMPCHECK_SANITIZE "Build with ASan and UBSan" OFF)
option(SMPCHECK_FUZZ "Build the libFuzzer targets, with clang" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -Wno-missing-field-initializers $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
if(SMPCHECK_WERROR)
  add_compile_options(-Werror)
endif()
if(SMPCHECK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g)
  add_link_options(-fsanitize=address,undefined)
endif()
if(SMPCHECK_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua5.5 lua-5.5 lua55 lua>=5.4)
# Each release of Lua changes the language and the C API.
if(LUA_VERSION VERSION_GREATER_EQUAL 5.6)
  unset(LUA_FOUND CACHE) # so that the next run searches again
  message(FATAL_ERROR "smpcheck needs Lua 5.4 or 5.5, but pkg-config found Lua ${LUA_VERSION}")
endif()
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET
                  libpcap>=1.9.1 zlib>=1.2.9 jansson>=2.13 libxml-2.0 libcrypto)

include(harness/cmake/generate.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS harness/*.c reports/*.c transports/*.c)
list(FILTER sources EXCLUDE REGEX "/harness/(cli/main|cmake/[a-z_]*|install/[a-z_]*)\\.c$")
add_library(smpcheck_core STATIC ${sources} ${generated_sources})
target_include_directories(smpcheck_core PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(smpcheck_core PUBLIC SMPCHECK_VERSION="${PROJECT_VERSION}")
target_link_libraries(smpcheck_core PUBLIC PkgConfig::LUA PkgConfig::LIBRARIES Threads::Threads rt m)

add_executable(smpcheck harness/cli/main.c)
target_link_libraries(smpcheck PRIVATE smpcheck_core)

include(harness/install/install.cmake)

if(SMPCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
elseif(SMPCHECK_FUZZ)
  add_subdirectory(tests/fuzz fuzz)
endif()

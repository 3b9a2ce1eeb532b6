#!/usr/bin/env bash
# The includes follow the table in docs/architecture.md.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

# expect_includes FOLDER ALLOWED: besides its own headers and those that all may use.
expect_includes() {
    grep -rn --include='*.[ch]' '^#include "' "$SOURCE/$1" >includes || fail "no includes in $1"
    ! grep -vE "#include \"(($1|$2|transports/base)/|transports/[a-z]*\.h)" includes ||
        fail "$1 depends on more than $2"
}

test_dependencies_run_one_way() {
    expect_includes harness/lua 'harness/(engine|files|smp)|reports|transports/stream'
    expect_includes harness/explore 'harness/(engine|model|smp)|reports'
    expect_includes harness/model 'harness/(engine|smp)|reports'
    expect_includes harness/engine 'harness/(files|smp)|transports/(bsg|stream)'
    expect_includes harness/files harness/smp
    expect_includes harness/smp transports/base
    expect_includes reports harness/smp
    expect_includes transports transports/base
}

test_the_simulator_shares_nothing_with_the_checker() {
    expect_includes transports/sim transports/base
    ! grep -rn '<zlib.h>' "$SOURCE/transports/sim" || fail "the simulator borrows a CRC routine"
}

test_only_one_folder_calls_the_lua_api() {
    (cd "$SOURCE" && grep -rlE '#include <(lua|lauxlib|lualib)\.h>' harness reports transports) >users
    ! grep -v '^harness/lua/' users || fail "Lua is used outside harness/lua"
}

test_no_files_call_each_other_in_a_circle() {
    nm --print-file-name --extern-only "$BUILD/libsmpcheck_core.a" | awk '
        { split($1, place, ":"); number += place[2] != last; last = place[2]; file = number "-" last }
        $(NF - 1) == "U" { users[$NF] = users[$NF] " " file; next }
        { home[$NF] = file }
        END { for (name in home) for (i = split(users[name], list); i; i--) print list[i], home[name] }
    ' >calls
    (($(wc -l <calls) > 1000)) || fail "nm shows too few calls"
    tsort calls >output || fail "see the loop above"
}

run_tests

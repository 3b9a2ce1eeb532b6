#!/usr/bin/env bash
# The man page, the bash completion and the annotations keep up with the program.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=harness/install/completion.bash
source "$SOURCE/harness/install/completion.bash"

command_names() {
    basename -s .c "$SOURCE"/harness/cli/commands/*.c
}

flags_of() {
    smpcheck "$1" --help | sed -n 's/^  \(--[a-z-]*\) .*/\1/p'
}

test_the_man_page_is_sound_and_complete() {
    local name flag
    LC_ALL=C MANWIDTH=200 man --warnings --local-file "$BUILD/generated/smpcheck.1" >page 2>warnings
    [[ ! -s warnings ]] || fail "$(<warnings)"
    for name in $(command_names); do
        sed -n "/^   smpcheck $name\b/,/Example:/p" page >section
        for flag in $(flags_of "$name"); do
            expect_text "$flag" section
        done
        expect_text "$(smpcheck "$name" --help | sed -n '/^Example:/{n;s/^ *//p}')" page
    done
}

test_the_annotations_are_lua_and_name_the_fields() {
    local annotations=$BUILD/generated/functions.lua
    lua5.4 "$annotations"
    expect_text 'function Initiator:zone_lock(fields) end' "$annotations"
    expect_text '---@field inactivity_limit? integer' "$annotations"
    expect_text '---@field zone_locked boolean' "$annotations"
}

# expect_offers LINE [WORD]...
expect_offers() {
    local COMP_LINE=$1 COMP_POINT=${#1} offered wanted
    shift
    _smpcheck || fail "completion failed"
    offered=$(printf '%s\n' "${COMPREPLY[@]}" | sort -u)
    wanted=$(printf '%s\n' "$@" | sort)
    [[ $offered == "$wanted" ]] || fail "'$COMP_LINE' offers: $offered"
}

test_commands_and_flags_complete() {
    local name words
    mapfile -t words < <(command_names)
    expect_offers 'smpcheck ' "${words[@]}" --help --version
    for name in "${words[@]}"; do
        mapfile -t words < <(flags_of "$name")
        expect_offers "smpcheck $name --" "${words[@]}"
    done
    expect_offers 'smpcheck nonsense --'
}

test_values_complete() {
    mkdir results
    touch rules
    expect_offers 'smpcheck run s' sim sas: serial:
    expect_offers 'smpcheck run sim --second u' unix:
    expect_offers 'smpcheck run sim --profile draft-' draft-2005 draft-2006 draft-lock-release
    expect_offers 'smpcheck run sim --profile=s' sas2
    expect_offers 'smpcheck run sim --allow c' configure
    expect_offers 'smpcheck run sim --out r' results
    expect_offers 'smpcheck run sim --policy r' results rules
    expect_offers 'smpcheck diff r' results rules
    expect_offers 'smpcheck run sim --pace '
}

run_tests

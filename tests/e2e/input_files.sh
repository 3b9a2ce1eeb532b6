#!/usr/bin/env bash
# Every kind of file that a user supplies: however it was saved, and when it is hostile.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

KINDS=(password permissions phys topology policy case)
CASE=lock/unlock-by-another-initiator

# Each sample ends with what its outcome below depends on, so a dropped last line shows.
write_samples() {
    printf '%s\n' '# für Rack 3' '5e,c2' 'e7' >password
    printf '%s\n' '# für Rack 3' --start=10 0,0,0,0,0,0,0,0,0,0,0,0,0,0,fa,2 >permissions
    printf '%s\n' '# für Rack 3' 9,0,0,0 1b,34,0,2c >phys
    printf '%s\n' 'format(1)' 'expander "für" { address = "5000000a00000c0d", phys = 12 }' \
        'initiator { address = "5000000b0000beef", expander = "für", phy = 0 }' >topology
    printf '%s\n' 'format(1)' 'raise "lock.holder-only" { reason = "für Rack 3" }' >policy
    cat >case <<'END'
case "mine/sample" {
  checks = { "framing.frame-type" },
  run = function(t)
    t:initiators():report_general():expect "ACCEPTED"
    error("für Rack 3", 0)
  end,
}
END
}

# use KIND FILE: gives the file to a command that reads that kind.
use() {
    case $1 in
    password) smpcheck run sim:personality=no-presence,password=5ec2e7 --case $CASE --password-file "$2" ;;
    permissions) smpcheck verify sim --permf "$2" ;;
    phys) smpcheck verify sim --pconf "$2" ;;
    topology) smpcheck serve "sim:topology=$2" <<<'hello 1' ;;
    policy) smpcheck run sim --case $CASE --policy "$2" ;;
    case)
        mkdir -p cases
        ln -sfn "$(realpath -ms "$2")" cases/mine.lua
        smpcheck run sim --cases cases --case 'mine/*'
        ;;
    esac
}

# expect_understood KIND FILE
expect_understood() {
    case $1 in
    password) expect_exit 0 use "$@" && expect_json '.cases[0].verdict == "pass"' ;;
    permissions) expect_exit 1 use "$@" && expect_text 'group 10 lacks access to and from 9, 11-15' ;;
    phys) expect_exit 1 use "$@" && expect_text 'phy 27 should have group 44 and flags 34h' ;;
    topology) expect_exit 0 use "$@" && expect_text 'initiators=5000000b0000beef' ;;
    policy) expect_exit 0 use "$@" && expect_text 'für Rack 3' smpcheck-results/results.json ;;
    case) expect_exit 3 use "$@" && expect_text 'für Rack 3' ;;
    esac
}

save_plain() { cat; }
save_with_mark() { sed '1s/^/\xef\xbb\xbf/'; }
save_with_cr_lf() { sed 's/$/\r/'; }
save_utf16_little() { save_with_mark | save_with_cr_lf | iconv -f UTF-8 -t UTF-16LE; }
save_utf16_big() { save_with_mark | iconv -f UTF-8 -t UTF-16BE; }
save_without_last_newline() { head -c -1; }
save_with_spaces_and_blank_lines() { sed 's/,/ , /g; s/.*/\n \t&  /'; }
save_with_upper_case_hex() { sed -E '/^[0-9a-f,]+$/s/.*/\U&/; s/"5[0-9a-f]{15}"/\U&/'; }
save_with_0x() { sed -E '/^[0-9a-f,]+$/s/[^,]+/0x&/g; s/"(5[0-9a-f]{15})"/"0x\1"/'; }

test_every_way_of_saving_gives_the_same_result() {
    local kind way
    write_samples
    for kind in "${KINDS[@]}"; do
        for way in $(compgen -A function save_ | sample "$(by_tier 3 1)"); do
            "$way" <"$kind" >"$kind.$way"
            expect_understood "$kind" "./$kind.$way"
        done
    done
}

test_a_pipe_serves_as_a_file() {
    local kind
    write_samples
    for kind in password permissions phys topology policy; do
        expect_understood "$kind" <(cat "$kind")
    done
}

test_a_wrong_password_is_not_understood() {
    echo 5e,c2 >password
    expect_exit 3 use password password
}

# Processor time, so that a loaded machine changes nothing. ASan reserves terabytes of addresses.
capped() (
    ulimit -t 30
    [[ ${SMPCHECK_SANITIZE:-} == ON ]] || ulimit -v $((512 * 1024))
    "$@"
)

# expect_refusal KIND FILE CAUSE
expect_refusal() {
    expect_exit 2 capped use "$1" "$2"
    expect_text "$3"
}

test_what_is_no_text_or_past_a_limit_is_refused() {
    local kind
    truncate -s 20G huge
    head -c 70000 /dev/zero | tr '\0' ' ' >long-line
    for kind in "${KINDS[@]}"; do
        expect_refusal "$kind" ./huge 'limit of 4 MiB'
        expect_refusal "$kind" ./long-line ':1: the line is longer than the limit of 64 KiB'
        expect_refusal "$kind" /bin/sh 'this is not a text file'
        [[ $kind != case ]] || continue
        expect_refusal "$kind" /dev/zero 'limit of 4 MiB'
        expect_refusal "$kind" ./missing 'No such file'
        expect_refusal "$kind" / 'Is a directory'
    done
}

test_data_cannot_act_or_grow_without_bound() {
    local kind
    echo 'os.execute("touch acted")' >runs
    echo 'io.open("acted", "w")' >writes
    echo 'local s = "a" while true do s = s .. s end' >grows
    echo 'local t = {} for _ = 1, 30 do t = { t, t } end format(t)' >multiplies
    printf 'format{\n%.0s' {1..10000} >nests
    for kind in topology policy; do
        expect_refusal $kind ./runs "runs:1: unknown word 'os'"
        expect_refusal $kind ./writes "writes:1: unknown word 'io'"
        expect_refusal $kind ./grows 'limit of 64 MiB'
        expect_refusal $kind ./multiplies 'memory limit'
        expect_refusal $kind ./nests 'nested'
    done
    [[ ! -e acted ]] || fail "a data file made a file"
    echo 'while true do end' >spins
    expect_refusal policy ./spins 'spins:1: over the limit of 5 s'
}

run_tests

# shellcheck shell=bash
# Sourced by each end-to-end test. The test runs in a scratch folder with its own state folder and
# smpcheck on PATH; it defines functions named test_*, and ends with run_tests.
set -euo pipefail

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${SMPCHECK_BUILD:-$SOURCE/build}
SCRATCH=$(mktemp -d)
export SEED=${SMPCHECK_SEED:-1}
export SOURCE BUILD PATH=$BUILD:$PATH
trap 'rm -rf "$SCRATCH"' EXIT

# by_tier SAMPLE FULL: prints the one that this run is to take. The sanitizers look for other things
# than a sweep does, so they always get the sample.
by_tier() {
    if [[ ${SMPCHECK_FULL:-} && ${SMPCHECK_SANITIZE:-OFF} != ON ]]; then echo "$2"; else echo "$1"; fi
}

# sample EVERY: passes one line in so many on, by the seed.
sample() {
    awk -v every="$1" -v seed="$SEED" '(NR + seed) % every == 0'
}

# some_of EVERY WORD...: prints one word in so many, or all of them in the full tier.
some_of() {
    printf '%s\n' "${@:2}" | sample "$(by_tier "$1" 1)"
}

fail() {
    printf 'FAILED: %s\n' "$*" >&2
    [[ ! -f output ]] || tail -n 40 output >&2
    exit 1
}

# expect_exit STATUS COMMAND...: leaves what the command printed in the file `output`.
expect_exit() {
    local wanted=$1 status=0
    shift
    "$@" >output 2>&1 || status=$?
    [[ $status == "$wanted" ]] || fail "exit $status, not $wanted: $*"
}

# expect_text TEXT [FILE] and refute_text TEXT [FILE]
expect_text() {
    grep -qaF -- "$1" "${2:-output}" || fail "no '$1' in ${2:-output}"
}

refute_text() {
    [[ -f ${2:-output} ]] || fail "no file ${2:-output}"
    ! grep -qaF -- "$1" "${2:-output}" || fail "'$1' is in ${2:-output}"
}

# expect_json FILTER [FILE]: the jq filter gives true.
expect_json() {
    local file=${2:-smpcheck-results/results.json}
    [[ $(jq "$1" "$file") == true ]] || fail "not true of $file: $1"
}

# serve SOCKET TARGET [FLAG]...: serves in the background until the test function ends.
serve() {
    local socket=$1
    shift
    smpcheck serve "$@" --socket "$socket" 2>"$socket.log" &
    for _ in {1..600}; do
        [[ ! -S $socket ]] || return 0
        kill -0 $! 2>/dev/null || break
        sleep 0.05
    done
    fail "no socket from smpcheck serve $*: $(<"$socket.log")"
}

# as_ordinary_user COMMAND...: never as root. It can write in the test's folder.
as_ordinary_user() {
    if ((EUID == 0)); then
        chmod 755 "$SCRATCH"
        chown 65534 .
        set -- setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
    fi
    "$@"
}

stop_jobs() {
    local job
    for job in $(jobs -p); do
        kill "$job" 2>/dev/null || true
    done
    wait
}

# Runs each test_* function in a folder of its own; with ONLY=NAME in the environment, that one.
run_tests() {
    local name status passed=0 failed=0
    for name in ${ONLY:-$(compgen -A function test_)}; do
        mkdir "$SCRATCH/$name"
        set +e
        (
            set -e
            trap stop_jobs EXIT
            cd "$SCRATCH/$name"
            export XDG_STATE_HOME=$PWD/state
            "$name"
        )
        status=$?
        set -e
        if ((status == 0)); then
            passed=$((passed + 1))
        else
            failed=$((failed + 1))
            echo "not ok: $name"
        fi
    done
    echo "$passed passed, $failed failed"
    ((passed > 0 && failed == 0))
}

# For tests that make many whole runs, which all take the same ways through the C code: the
# sanitizers get a third of them, unless the tier is full.
run_long_tests() {
    if [[ ${SMPCHECK_SANITIZE:-OFF} == ON && -z ${SMPCHECK_FULL:-}${ONLY:-} ]]; then
        ONLY=$(compgen -A function test_ | sample 3)
    fi
    run_tests
}

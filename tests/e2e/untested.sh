#!/usr/bin/env bash
# What was asked for and could not be tested is no pass, and each remedy that is printed works.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

RESULTS=smpcheck-results/results.json
UNREADABLE=sim:personality=password-unreadable

# expect_incomplete CAUSE REMEDY TARGET [FLAG]...
expect_incomplete() {
    expect_exit 3 smpcheck run "${@:3}"
    tail -n 2 output >verdict
    expect_text "INCOMPLETE: " verdict
    expect_text "$1" verdict
    expect_text "$2" verdict
    expect_text "<error" smpcheck-results/junit.xml
}

test_a_lock_that_is_busy_for_ever_fails() {
    expect_exit 1 smpcheck run sim:fault=lock-always-busy
    expect_text "function.busy-ends"
    expect_json '.busy_retries["ZONE LOCK"] >= 10 and (.summary.waited_ms | . >= 5000 and . < 6000)'
}

test_patience_can_be_raised_and_the_capture_knows_it() {
    local target=sim:fault=activate-busy-for-6-s
    expect_exit 1 smpcheck run $target --case busy/ends
    expect_text "--patience"
    expect_exit 1 smpcheck analyze smpcheck-results/capture.pcap --out analysis
    expect_exit 0 smpcheck run $target --case busy/ends --patience 7
    expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --out analysis
}

test_an_obstacle_leaves_the_run_incomplete() {
    expect_incomplete "password is wrong" --password-file sim:password=5ec2
    expect_incomplete "password is wrong" --password-file $UNREADABLE+zoned,password=5ec2
    expect_incomplete "another zone manager" "have its holder unlock it" sim:personality=locked-by-another
    expect_incomplete "is locked" "have its holder unlock it" sim:fault=general-always-locked
    expect_incomplete "does not show the physical presence" "repair the presence control" \
        sim:fault=general-never-shows-presence
    expect_incomplete "does not show the physical presence" "repair the presence control" \
        sim:controls=wait --presence-command true --case lock/with-presence
    expect_exit 3 smpcheck explore sim:fault=general-never-shows-presence --steps 3000 --strict
    expect_text "does not show the physical presence"
    expect_json '.summary.cases.fail == 0'
    expect_incomplete "does not carry ZONE LOCK" "--allow" \
        "exec:smpcheck serve 'exec:smpcheck serve sim'" --allow all --case lock/unlock
}

test_what_is_lawfully_lacking_or_not_asked_for_is_a_listed_gap() {
    expect_exit 0 smpcheck run sim:initiators=1,crc=0,controls=wait,personality=no-presence+no-saving
    expect_text "the path has one initiator"
    expect_exit 0 smpcheck run 'exec:smpcheck serve sim:personality=locked-by-another,password=5ec2'
}

test_an_unreadable_password_hides_no_defect() {
    local target fault
    for target in $(some_of 3 $UNREADABLE{,+zoned} $UNREADABLE,controls=wait,initiators=1); do
        for fault in lock-open-when-zoned password-unguarded lock-compares-8-bytes; do
            expect_exit 1 smpcheck run "$target,fault=$fault" --case 'lock/*' --case 'password/*'
        done
    done
    expect_exit 1 smpcheck run $UNREADABLE,fault=password-save-2-does-not-save --case 'save/password/*'
}

test_the_manager_is_not_compared_with_itself() {
    local fault
    for fault in $(some_of 3 manager-is-junk manager-is-zero manager-is-the-expander); do
        expect_exit 1 smpcheck run "sim:fault=$fault"
        expect_json '[.requirements[] | select(.verdict == "fail") | .id] == ["lock.reported"]'
    done
    expect_exit 0 smpcheck run sim:named=0 --strict
    expect_json '.requirements[] | select(.id == "lock.reported") | .verdict == "pass" and .cases.skipped == 0'
    # Beside another expander, any address could be right.
    expect_exit 2 smpcheck run sim:personality=cascaded,fault=manager-is-junk --case lock/is-reported
    expect_text "only the expander itself says"
}

# follow REMEDY: changes `settings`, `controls` and `flags` as a user would.
follow() {
    case $1 in
    *\;\ and\ *) follow "${1%%; and *}" && follow "${1#*; and }" ;;
    --allow*) read -ra flags <<<"$1" ;;
    *--password-file*) flags+=(--password-file password) ;;
    --second*) settings+=,initiators=2 ;;
    --presence-command) controls+=+presence ;;
    --power-cycle-command) controls+=+power-cycle ;;
    *crc=1) settings+=,crc=1 ;;
    an\ exerciser*) settings+=,topology=cascade ;;
    a\ start\ with\ zoning\ disabled*) settings=${settings/+zoned/+zones-disabled} ;;
    an\ empty\ phy) settings=${settings/no-empty-phy/no-disks} ;;
    *) fail "no way to follow the remedy '$1'" ;;
    esac
}

# Each remedy, followed to the letter, makes the cases that name it run, or show that they cannot apply.
expect_remedies_work() {
    local remedy settings controls flags cases followed=0
    smpcheck run "sim:$1" "${@:2}" --case "${AMONG:-*}" --out before >/dev/null || true
    while read -r remedy; do
        settings=$1 controls=wait flags=("${@:2}")
        follow "$remedy"
        [[ $controls == wait ]] || settings+=,controls=$controls
        mapfile -t cases < <(jq -r --arg remedy "$remedy" \
            '.cases[] | select(.remedy == $remedy) | "--case=" + .id' before/results.json)
        smpcheck run "sim:$settings" "${flags[@]}" "${cases[@]}" >output || true
        [[ $(jq 'all(.cases[]; .verdict == "pass" or .inapplicable)' $RESULTS) == true ]] ||
            fail "on sim:$1, '$remedy' is not enough"
        followed=$((followed + 1))
    done < <(jq -r '[.cases[].remedy | values] | unique[]' before/results.json)
    ((followed > 0)) || fail "no remedy on sim:$1"
}

test_every_remedy_works() {
    echo 5e,c2 >password
    local row words
    while read -r row; do
        read -ra words <<<"$row"
        AMONG=${words[0]#all} expect_remedies_work "${words[@]:1}" </dev/null
    done < <(some_of 3 'all controls=wait --allow configure' \
        'all initiators=1,crc=0,controls=wait --allow all' \
        'lock password=5ec2 --allow all' \
        'password password=5ec2,personality=password-unreadable+zoned --allow all' \
        'save personality=password-unreadable,controls=wait --allow configure,persist' \
        'password personality=password-unreadable+zoned+no-presence,initiators=1 --allow all' \
        'discover-list personality=no-empty-phy --allow all')
}

run_long_tests

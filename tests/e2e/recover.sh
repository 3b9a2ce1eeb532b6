#!/bin/bash
# A real smpcheck process against a served simulator, which is read here by raw frames.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

ADDRESS=5000000a00000000
JOURNAL=state/smpcheck/$ADDRESS.journal

# Zoned, with a password, and with current values that are not the saved ones.
start_device() {
    serve socket "${1:-sim:personality=zoned-unsaved,password=736563726574},crc=0"
    echo '"secret"' >password
    mkdir cases
    cat >cases/havoc.lua <<'END'
case "havoc" {
  checks = { "function.accepted" },
  needs = { "configure" },
  run = function(t)
    local first = t:initiators()
    local save = t:has "persist" and 3 or 0
    first:zone_lock { inactivity_limit = 0 }:expect "ACCEPTED"
    first:configure_general { update_stp_nexus_loss_time = true, stp_nexus_loss_time = 77 }
    first:configure_zone_permission_table {
      first_group = 40, save = save, descriptors = { ("\xff"):rep(16) },
    }
    first:configure_zone_phy_information { save = save, descriptors = { { phy = 30, zone_group = 41 } } }
    first:enable_disable_zoning { enable_disable_zoning = 1, save = save }
    first:zone_activate()
    if t:has "disrupt" then
      first:phy_control { phy = 30, phy_operation = 3 }
      first:configure_zone_manager_password { new_password = "other", save = save }
      t:set_presence(true)
    end
    first:zoned_broadcast { descriptors = { { zone_group = 40 } } }
  end,
}
END
    dump >before
}

# Every report that shows state.
reads() {
    local type first phy
    echo "$1 4000ff0000000000"
    for type in 00 02; do
        echo "$1 4005ff01${type}00000000000000"
        for first in 00 3f 7e; do
            echo "$1 4004ff01${type}00${first}3f00000000"
        done
    done
    for ((phy = 0; phy < ${PHYS:-36}; phy++)); do
        printf '%s 4010ff020000000001%02x000000000000\n' "$1" "$phy"
    done
}

# Less the change counts, the reason for the last link reset, and the bytes that are free while
# unlocked.
dump() {
    local expander
    {
        echo "hello 1"
        reads "smp 0"
        for expander in ${EXPANDERS:-}; do
            reads "smp-to $expander 0"
        done
    } | smpcheck serve unix:socket | sed -E 's/^(frame .{8}).{4}/\1/
        s/^(frame 4100.{72}).*/\1/; s/^(frame 4110.{76}).{2}(.{102}).(.{19}).*/\1\2\3/'
}

expect_as_before() {
    dump >after
    [[ $(grep -c '^frame 41..00' after) -ge 43 ]] || fail "the dump is not whole"
    cmp -s before after || fail "the device differs: $(diff before after)"
}

expect_changed() {
    dump >after
    ! cmp -s before after || fail "the device did not change"
}

# through SED-SCRIPT ACTION: a target that relays requests until sed quits, and then does ACTION,
# where $PPID is the smpcheck process under test.
through() {
    echo "exec:{ sed -u '$1'; $2; } | smpcheck serve unix:socket --allow all"
}

# shellcheck disable=SC2016 # the relay's own shell expands it
KILL='kill -KILL $PPID'
AT_THE_END='/^smp 0 4085/q'

havoc() {
    smpcheck run "$@" --cases cases --case havoc --password-file password
}

kill_a_run() {
    expect_exit 137 havoc "$(through "$AT_THE_END" "$KILL")" --allow all
    expect_changed
}

test_a_run_leaves_the_device_as_it_was() {
    start_device
    expect_exit 0 havoc unix:socket --allow all
    expect_json '.restore == {outcome: "restored", differences: [], retries: [], unknown_effects: []} and .cases[0].verdict == "pass"'
    refute_text "can cut off devices"
    expect_as_before
    [[ ! -e $JOURNAL ]] || fail "the journal is still there"
}

test_the_advice_to_recover_has_no_password() {
    start_device
    kill_a_run
    local command target="exec:env password=736563726574 smpcheck serve unix:socket"
    for command in run recover; do
        expect_exit 2 smpcheck $command "$target"
        expect_text "recover 'exec:env password=MASKED smpcheck serve unix:socket' --allow"
        refute_text 736563726574
    done
}

test_a_cut_off_is_announced() {
    start_device sim:password=736563726574
    expect_exit 0 havoc unix:socket --allow configure
    expect_text "about to enable zoning, which can cut off devices"
}

test_the_snapshot_is_kept_as_smp_utils_files() {
    start_device
    expect_exit 0 havoc unix:socket --allow configure
    local files=state/smpcheck/$ADDRESS
    expect_exit 0 smpcheck verify unix:socket --permf $files.permf --pconf $files.pconf
    expect_exit 1 smpcheck verify unix:socket --permf $files.saved.permf
}

test_signals_restore_report_and_exit_3() {
    start_device
    local signal
    for signal in INT TERM; do
        rm -rf smpcheck-results
        expect_exit 3 havoc "$(through '/^smp 0 4089/q' "kill -$signal \$PPID; cat")" --allow all \
            --pace 2
        expect_json '.restore.outcome == "restored" and (.incomplete | test("signal"))'
        [[ -s smpcheck-results/report.html ]] || fail "no report after SIG$signal"
        expect_as_before
    done
}

test_after_a_kill_only_recover_goes_on() {
    start_device
    kill_a_run
    [[ $(stat -c %a $JOURNAL) == 600 ]] || fail "the journal is not private"
    expect_exit 2 smpcheck run unix:socket
    expect_text "smpcheck recover unix:socket --allow configure,persist,disrupt"
    expect_exit 2 smpcheck send unix:socket zone_unlock --allow all
    expect_exit 0 smpcheck probe unix:socket
    expect_text "smpcheck recover"

    dump >killed
    expect_exit 2 smpcheck recover unix:socket
    expect_text "phy 30 has saved zone group 41"
    expect_text "--allow configure,persist,disrupt"
    dump | cmp -s - killed || fail "recover wrote without consent"

    expect_exit 4 smpcheck recover unix:socket --allow configure
    expect_text "--allow configure,persist,disrupt"
    expect_exit 0 smpcheck recover unix:socket --allow all
    refute_text 736563726574
    expect_as_before
    expect_exit 0 smpcheck recover unix:socket
    expect_text "Nothing to recover"
}

test_a_dead_link_is_exit_4_and_is_recovered() {
    start_device
    expect_exit 4 havoc "$(through '/^smp 0 4085/Q' true)" --allow all
    expect_json '.restore.outcome == "unreachable" and (.incomplete | test("ZONED BROADCAST"))'
    expect_text "smpcheck recover"
    expect_changed
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_as_before
}

test_a_link_that_dies_between_changes_leaves_the_last_check_to_recover() {
    start_device
    expect_exit 3 smpcheck run "$(through '/^smp 0 4012/q' true)" --allow all \
        --password-file password --case lock/unlock --case sata/fis
    expect_text 'its last check is left to'
    refute_text 'restored and verified'
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_as_before
}

# tests/custody/sweep.c cuts at every step of the suite; this does it to real processes.
test_real_kills_at_seeded_exchanges() {
    start_device
    expect_exit 0 havoc "$(through 'w requests' true)" --allow all
    local first last line
    first=$(grep -n -m1 '^smp . 4086' requests | cut -d: -f1)
    last=$(wc -l <requests)
    RANDOM=5
    for _ in $(seq "$(by_tier 8 20)"); do
        line=$((first + RANDOM % (last - first - 1)))
        expect_exit 137 havoc "$(through "${line}q" "$KILL")" --allow all
        expect_exit 2 smpcheck run unix:socket
        expect_exit 0 smpcheck recover unix:socket --allow all
        expect_as_before
    done
}

test_each_expander_of_a_domain_has_a_journal_and_is_recovered() {
    local shelf=5000000a00000100 leaf=5000000a00000200 expander
    serve socket sim:topology=cascade,crc=0
    mkdir cases
    cat >cases/havoc.lua <<END
case "havoc" {
  checks = { "function.accepted" },
  needs = { "configure" },
  run = function(t)
    for _, address in ipairs { "$leaf", "$shelf", "$ADDRESS" } do
      local manager = t:initiators():at(address)
      manager:zone_lock():expect "ACCEPTED"
      manager:configure_zone_permission_table {
        first_group = 40, save = 3, descriptors = { ("\\xff"):rep(16) },
      }:expect "ACCEPTED"
      manager:enable_disable_zoning { enable_disable_zoning = 1 }:expect "ACCEPTED"
      manager:zone_activate():expect "ACCEPTED"
    end
    t:initiators():zoned_broadcast { descriptors = { { zone_group = 40 } } }
  end,
}
END
    EXPANDERS="$ADDRESS $shelf $leaf" PHYS=8
    dump >before
    expect_exit 0 smpcheck run unix:socket --allow all --cases cases --case havoc
    expect_as_before
    expect_exit 137 smpcheck run "$(through "$AT_THE_END" "$KILL")" --allow all --cases cases \
        --case havoc
    for expander in $EXPANDERS; do
        [[ -s state/smpcheck/$expander.journal ]] || fail "no journal for $expander"
    done
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_text "expander $leaf: the saved permission table differs"
    expect_as_before
    ! compgen -G "state/smpcheck/*.journal" || fail "a journal is left"
}

test_a_damaged_journal_is_kept_until_it_is_discarded() {
    start_device
    kill_a_run
    truncate -s 900 $JOURNAL
    dump >killed
    expect_exit 2 smpcheck recover unix:socket --allow all
    expect_text "$ADDRESS.journal: it is not valid JSON"
    expect_exit 2 smpcheck run unix:socket
    expect_exit 0 smpcheck recover unix:socket --discard
    [[ ! -e $JOURNAL && -s state/smpcheck/$ADDRESS.discarded ]] || fail "it was not set aside"
    dump | cmp -s - killed || fail "the device was written to"
}

test_what_cannot_be_put_back_is_listed_with_exit_4() {
    start_device sim:fault=enable-never-disables,password=736563726574
    expect_exit 4 havoc unix:socket --allow configure
    expect_json '.restore.differences == ["the current value of ZONING ENABLED is 1; it was 0"]'
    expect_exit 4 smpcheck recover unix:socket --allow configure
    expect_text "ZONING ENABLED is 1"
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_as_before
}

test_two_runs_exclude_each_other() {
    start_device
    local rivals='smpcheck run unix:socket --out rival; echo run $?; smpcheck recover unix:socket'
    expect_exit 0 havoc "$(through "$AT_THE_END" "{ $rivals; } </dev/null >rivals 2>&1; cat")" \
        --allow all --timeout 100
    expect_text "run 2" rivals
    [[ $(grep -c "another run of smpcheck" rivals) == 2 ]] || fail "$(cat rivals)"
    expect_as_before
}

test_an_unusable_state_folder_stops_only_writes() {
    start_device
    : >state
    expect_exit 2 havoc unix:socket --allow all
    expect_text XDG_STATE_HOME
    expect_exit 0 smpcheck run unix:socket --case 'discover/*'
}

test_disks_in_use_stop_writes_unless_the_user_insists() {
    start_device
    fake_expander 0:0 $ADDRESS 5000000b00000001
    fake_disk 0:0 9 sdb 8:16
    echo '30 1 8:16 / /srv rw - ext4 /dev/sdb rw' >root/proc/self/mountinfo
    local run=(with_hba smpcheck run "sas:$ADDRESS" --cases cases --password-file password)
    HBA_LOG=requests expect_exit 2 "${run[@]}" --case havoc --allow configure
    expect_text "sdb is mounted on /srv"
    HBA_LOG=requests expect_exit 2 with_hba smpcheck send sas:$ADDRESS zone_lock --allow configure
    HBA_LOG=requests expect_exit 0 "${run[@]}" --case 'discover/*'
    ! grep -q '^40[89a-f]' requests || fail "a write was sent"
    expect_exit 0 "${run[@]}" --case havoc --allow configure --force-in-use
    expect_as_before
}

test_a_draft_profile_is_refused_on_a_ratified_expander() {
    start_device
    touch expander-0:0
    local send=(with_hba smpcheck send bsg:expander-0:0 --profile draft-lock-release zone_lock)
    expect_exit 2 with_hba smpcheck run bsg:expander-0:0 --profile draft-2005
    expect_text --force-profile
    HBA_LOG=requests expect_exit 2 "${send[@]}" --allow all
    HBA_LOG=requests expect_exit 2 "${send[@]}" --allow configure --force-profile
    expect_text "--allow configure,persist,disrupt"
    ! grep -q '^4084' requests || fail "it was sent"
}

run_tests

# shellcheck shell=bash
# Part of ../checks.sh under --full: what Linux makes of defective expanders. A scenario succeeds if
# Linux copes, as it does with each when there is no defect.

discovers() {
    comes_to_agree 0 before
}

sees_a_disk_leave() {
    discovers || fail "Linux went wrong too early: $(<differences)"
    announced disable_phy 5
    comes_to_agree 0
}

resets_a_link() {
    discovers || fail "Linux went wrong too early: $(<differences)"
    local phys=("/sys/class/scsi_host/host${HOSTS[0]}"/device/port-*/expander-*/phy-*:5/sas_phy/*)
    [[ -e ${phys[0]}/link_reset ]] || fail "sysfs has no phy 5"
    { echo 1 >"${phys[0]}/link_reset"; } 2>differences
}

# Each defect with its scenario, and what must then be among the differences.
declare -A HARM=(
    [general-refuses-linux]='discovers only DISCOVER: host: expander'
    [manufacturer-unanswered-linux]='discovers only DISCOVER: host: expander'
    [discover-overruns-linux]='discovers only DISCOVER: host: expander'
    [discover-fails-on-empty-phy-linux]='sees_a_disk_leave only Linux: 5000000a00003000 phy 5'
    [discover-lacks-sas11-phy-count]='sees_a_disk_leave only Linux: 5000000a00003000 phy 5'
    [phy-control-overruns-linux]='resets_a_link Message too long'
    [child-on-direct-phy]='discovers only DISCOVER: 5000000a00003000 phy 2: expander'
    [sata-disks-share-an-address]='discovers only DISCOVER: 5000000a00003000 phy 7: sata'
    [route-missing-linux]='discovers only DISCOVER: 5000000a00003100 phy 2: ssp'
    [route-report-missing-linux]='discovers only DISCOVER: 5000000a00003100 phy 2: ssp'
    [sata-unanswered-linux]='discovers only DISCOVER: 5000000a00003000 phy 6: sata'
)
# These break hot-plug, which is also how the relay brings a shelf in, so they get no shelf.
declare -A ALONE=([discover-fails-on-empty-phy-linux]=1 [discover-lacks-sas11-phy-count]=1)

# on_device NAME SETTINGS COMMAND...: in a folder and with an HBA of its own.
on_device() (
    trap stop_jobs EXIT
    mkdir "$1"
    cd "$1" || exit
    echo "$SECONDS s:   $1"
    serve socket "sim:$2"
    link_up 1
    "${@:3}"
)

must_cope() {
    "$1" || fail "Linux went wrong: $(<differences)"
}

must_go_wrong() {
    ! "$1" || fail "Linux coped"
    tr -s ' ' <differences >output
    expect_text "${*:2}"
}

test_libsas_copes_without_a_defect() {
    local scenario
    for scenario in sees_a_disk_leave resets_a_link; do
        on_device $scenario "topology=$TOPOLOGIES/routed.lua" must_cope $scenario
    done
    sed '/shelf/d' "$TOPOLOGIES/routed.lua" >alone.lua
    on_device polled "topology=$PWD/alone.lua,exerciser=none" must_cope sees_a_disk_leave
}

test_libsas_goes_wrong_with_each_defect() {
    local defects defect harm topology
    mapfile -t defects < <(smpcheck list defects | awk '$2 ~ /^host\.linux\./ {print $1}')
    ((${#defects[@]} == ${#HARM[@]})) || fail "these defects need a scenario each: ${defects[*]}"
    sed '/shelf/d' "$TOPOLOGIES/routed.lua" >alone.lua
    for defect in "${defects[@]}"; do
        read -ra harm <<<"${HARM[$defect]}"
        topology=$TOPOLOGIES/routed.lua
        [[ -z ${ALONE[$defect]:-} ]] || topology=$PWD/alone.lua
        on_device "$defect" "topology=$topology,fault=$defect" must_go_wrong "${harm[@]}"
    done
}

# Other hosts need these two things. No requirement may say that Linux does.
test_libsas_copes_with_what_it_does_not_need() {
    local defect
    sed '/shelf/d' "$TOPOLOGIES/routed.lua" >alone.lua
    for defect in general-configuring-stuck-freebsd sata-missing-freebsd; do
        on_device $defect "topology=$PWD/alone.lua,fault=$defect" must_cope discovers
    done
}

# A device with no exerciser: the relay polls for changes, and asks DISCOVER who may connect.
test_libsas_works_without_an_exerciser() {
    plug_in 2 "sim:topology=$TOPOLOGIES/zoned.lua,zoning=1,controls=none,exerciser=none"
    zoning_hides_a_disk
}

# enforce_by_reach STATUS [FLAG]...
enforce_by_reach() {
    REACH_HOSTS=${HOSTS[*]} expect_exit "$1" smpcheck run "$(bsg_node 0)" --allow configure \
        --case 'enforce/*' --reach-command /docs/examples/reach-sg3.sh "${PATIENT[@]}"
}

test_libsas_shows_the_reach_command_whether_zoning_blocks() {
    on_device sound "topology=$TOPOLOGIES/zoned.lua,controls=none" enforce_by_reach 0
    expect_json '.requirements | INDEX(.id) | map_values(.verdict) |
        .["enforce.permitted"] == "pass" and .["enforce.forbidden"] == "pass"' \
        sound/smpcheck-results/results.json
    on_device open "topology=$TOPOLOGIES/zoned.lua,controls=none,fault=open-ignores-table" \
        enforce_by_reach 1
    expect_json 'any(.requirements[]; .id == "enforce.forbidden" and .verdict == "fail")' \
        open/smpcheck-results/results.json
}

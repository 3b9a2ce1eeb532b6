# shellcheck shell=bash
# In the guest: gives Linux the device that is served on ./socket, and reads what it made of it.
# The caller defines `fail`. Starting a program is slow here, so loops use the shell's own commands.

# link_up COUNT: one HBA for each of the first initiators. HOSTS gets their SCSI host numbers.
link_up() {
    local path
    guest_list socket 0 >before || fail "cannot read the domain"
    dmesg -c >/dev/null
    : >relay.log
    guest_libsas_relay socket "$1" >relay.log &
    RELAY=$!
    until grep -qx up relay.log; do
        kill -0 "$RELAY" 2>/dev/null || fail "the relay did not start"
        sleep 0.1
    done
    HOSTS=()
    for path in /sys/bus/platform/devices/guest_libsas.*/host*; do
        HOSTS+=("${path##*/host}")
    done
    settle
}

# Returns when libsas has dealt with every event that it has been given.
settle() {
    local host
    for host in "${HOSTS[@]}"; do
        echo 1 >"/sys/class/scsi_host/host$host/settle" || fail "the relay has ended"
    done
    kill -0 "$RELAY" 2>/dev/null || fail "the relay has ended"
}

# Takes the first HBA's phys down and up, after which libsas discovers the domain anew.
relink() {
    local state phy
    for state in 0 1; do
        for phy in "/sys/class/scsi_host/host${HOSTS[0]}"/device/phy-*/sas_phy/*; do
            echo $state >"$phy/enable"
        done
    done
    settle
}

# address_of FOLDER: sets ADDRESS from the folder of an expander or an end device.
address_of() {
    read -r ADDRESS <"$1/sas_device/${1##*/}/sas_address"
    ADDRESS=${ADDRESS#0x}
}

# sysfs_ports FOLDER: the ports of an expander and of those below, as guest_list prints them.
sysfs_ports() {
    local own port phy phys child kind vendor
    address_of "$1"
    own=$ADDRESS
    for child in "$1"/port-*/{end_device,expander}-*; do
        [[ -d $child/sas_device && ! -L $child ]] || continue # a link leads back to the parent
        port=${child%/*} phys=() kind=expander
        for phy in "$port"/phy-*; do
            phys[${phy##*:}]=${phy##*:}
        done
        if [[ ${child##*/} == end_device-* ]]; then
            kind='no disk at'
            for vendor in "$child"/target*/*/vendor; do
                [[ -d ${vendor%/*}/block ]] || continue
                read -r vendor <"$vendor"
                if [[ $vendor == ATA ]]; then kind=sata; else kind=ssp; fi
            done
        fi
        address_of "$child"
        phy=${phys[*]}
        echo "$own phy ${phy// /,}: $kind $ADDRESS"
        [[ $kind != expander ]] || sysfs_ports "$child"
    done
}

# sysfs_list INITIATOR
sysfs_list() {
    local expander phys
    for expander in "/sys/class/scsi_host/host${HOSTS[$1]}"/device/port-*/expander-*; do
        [[ -d $expander/sas_device ]] || continue
        address_of "$expander"
        phys=("${expander%/*}"/phy-*)
        echo "host: expander $ADDRESS, ${#phys[@]} wide"
        sysfs_ports "$expander"
    done
}

# agrees INITIATOR [FILE]: whether sysfs has just what DISCOVER reports, together with the earlier
# report in FILE. Leaves the files `reported`, `found` and `differences`.
agrees() {
    guest_list socket "$1" >now || fail "cannot read the domain"
    sed '/^#/d' now "${@:2}" | sort -u >reported
    sysfs_list "$1" | sort >found
    awk 'FILENAME == "reported" { count[$0]++; next } { count[$0]-- }
        END { for (line in count) if (count[line])
            print (count[line] > 0 ? "only DISCOVER: " : "only Linux:    ") line }' \
        reported found | sort >differences
    [[ -s reported && ! -s differences ]]
}

# The same, with time for broadcasts that are still on their way. The file `before` is worth giving:
# Linux disables phys that it objects to, and DISCOVER then agrees with it.
comes_to_agree() {
    for _ in {1..5}; do
        ! agrees "$@" || return 0
        sleep 1
        settle
    done
    agrees "$@"
}

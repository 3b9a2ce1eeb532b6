# shellcheck shell=bash
# For end-to-end tests: an imitation HBA in front of a served device, and a sysfs to go with it.
#
# HBA_SOCKET       where the device is served (default: ./socket)
# HBA_DRIVER       mpt3sas (default), mptsas, mpi3mr, smartpqi, pm80xx, hisi_sas_v3_hw, mvsas,
#                  aic94xx or isci
# HBA_RESIDUAL     with-crc, without-crc, zero, constant or garbage (default: as the driver)
# HBA_LOG          a file that gains a line of hex for each request sent, its CRC still blank
# HBA_FAULT        timeout, firmware, busy, reset, no-reply, overrun, empty, unprivileged, resend,
#                  hang, or command, which runs HBA_FAULT_COMMAND before the request goes out
# HBA_FAULT_ON     only requests that start with these lower-case digits, such as 4086
# HBA_FAULT_AFTER  spares this many of them first
# HBA_FAULT_TIMES  and then strikes this many (default: all)

ALL_DRIVERS=(mpt3sas mptsas mpi3mr smartpqi pm80xx hisi_sas_v3_hw mvsas aic94xx isci)
# For the longer tests: those with ways of their own, and one by the seed.
# shellcheck disable=SC2034 # for the tests that source this
read -ra DRIVERS < <(by_tier "smartpqi ${ALL_DRIVERS[SEED % 8]} isci" "${ALL_DRIVERS[*]}")

# with_hba COMMAND...: SG_IO on a file named expander-H:N reaches the device as its initiator H.
with_hba() {
    LD_PRELOAD=$BUILD/hba_preload.so \
        ASAN_OPTIONS=${ASAN_OPTIONS:+$ASAN_OPTIONS:}verify_asan_link_order=0 "$@"
}

# The layouts of sysfs follow the drivers. smartpqi gives every device a port of its own directly
# under the host, without phys. mvsas and aic94xx have no proc_name.

host_folder() {
    echo "$PWD/root/sys/devices/pci0000:00/0000:0$1:00.0/host$1"
}

fake_host() {
    local folder driver=${HBA_DRIVER:-mpt3sas}
    folder=$(host_folder "$1")
    mkdir -p root/{dev/bsg,proc/self} "root/sys/bus/pci/drivers/$driver" "$folder/scsi_host/host$1" \
        root/sys/class/{block,bsg,scsi_{host,tape,generic},sas_{expander,device,phy}}
    ln -sfn "$PWD/root/sys/bus/pci/drivers/$driver" "$folder/../driver"
    ln -sfn "../../../host$1" "$folder/scsi_host/host$1/device"
    ln -sfn "$folder/scsi_host/host$1" "root/sys/class/scsi_host/host$1"
    [[ $driver != mvsas && $driver != aic94xx ]] || driver='(null)'
    echo "$driver" >"$folder/scsi_host/host$1/proc_name"
}

is_flat() {
    grep -qx smartpqi "$(host_folder "$1")/scsi_host/host$1/proc_name"
}

# add_to_class CLASS FOLDER: the class's entry for the device in that folder.
add_to_class() {
    local name=${2##*/}
    mkdir -p "$2/$1/$name"
    ln -s "../../../$name" "$2/$1/$name/device"
    ln -s "$2/$1/$name" "root/sys/class/$1/$name"
}

# fake_expander H:N ADDRESS INITIATOR [PARENT H:N]: adds an expander to a system in ./root, which
# smpcheck then uses in place of /sys, /proc and /dev. Its host's driver is $HBA_DRIVER.
fake_expander() {
    local name=expander-$1 host=${1%:*} number=${1#*:} port
    export SMPCHECK_SYSROOT=$PWD/root
    fake_host "$host"
    port=$(host_folder "$host")/port-$1
    if ! is_flat "$host"; then
        [[ -z ${4:-} ]] || port=$(expander_folder "$4")/port-$4:$number
        local phy=phy-${port##*/port-}
        mkdir -p "$port/$phy" "root/sys/class/sas_phy/$phy"
        echo "0x$3" >"root/sys/class/sas_phy/$phy/sas_address"
    fi
    local folder=$port/$name
    add_to_class sas_expander "$folder"
    add_to_class sas_device "$folder"
    echo "0x$2" >"$folder/sas_device/$name/sas_address"
    echo 'FAKE    ' >"$folder/sas_expander/$name/vendor_id"
    echo 'Sysfs Expander  ' >"$folder/sas_expander/$name/product_id"
    echo 0207 >"$folder/sas_expander/$name/product_rev"
    : >"root/dev/bsg/$name"
}

expander_folder() {
    realpath "root/sys/class/sas_expander/expander-$1/device"
}

# fake_end_device H:N PHY ADDRESS: attaches it to that expander, or with H alone to the HBA itself.
# Prints the folder of its logical unit.
fake_end_device() {
    local host=${1%:*} folder
    if [[ $1 == *:* ]] && ! is_flat "$host"; then
        folder=$(expander_folder "$1")/port-$1:$2/end_device-$1:$2
    else
        folder=$(host_folder "$host")/port-$host:10$2/end_device-$host:10$2
    fi
    add_to_class sas_device "$folder"
    echo "0x$3" >"root/sys/class/sas_device/${folder##*/}/sas_address"
    echo "$folder/target$host:0:$2/$host:0:$2:0"
}

# fake_volume H NUMBER: prints the folder of a RAID volume's logical unit.
fake_volume() {
    echo "$(host_folder "$1")/target$1:1:$2/$1:1:$2:0"
}

# fake_node UNIT CLASS NAME [MAJOR:MINOR]: a node of that logical unit. A partition's NAME is sdb/sdb1.
fake_node() {
    local folder=$1/$2/$3
    mkdir -p "$folder/holders"
    echo "${4:-}" >"$folder/dev"
    ln -s "$folder" "root/sys/class/$2/${3##*/}"
    : >"root/dev/${3##*/}"
}

# fake_disk H:N PHY NAME MAJOR:MINOR [ADDRESS]: by default with the address that the simulator has
# on that phy. It has one partition.
fake_disk() {
    local unit
    unit=$(fake_end_device "$1" "$2" "${5:-$(printf '5000000c%08x' "$2")}")
    fake_node "$unit" block "$3" "$4"
    fake_node "$unit" block "$3/${3}1" "${4%:*}:$((${4#*:} + 1))"
}

# mounted MAJOR:MINOR PLACE SOURCE
mounted() {
    echo "36 25 $1 / $2 rw,relatime shared:1 - ext4 $3 rw" >>root/proc/self/mountinfo
}

# opened PROCESS NODE
opened() {
    mkdir -p "root/proc/$1/fd"
    ln -s "$2" "root/proc/$1/fd/7"
}

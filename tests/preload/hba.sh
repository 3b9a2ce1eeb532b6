# shellcheck shell=bash
# For end-to-end tests: an imitation HBA in front of a served device, and a sysfs to go with it.
#
# HBA_SOCKET       where the device is served (default: ./socket)
# HBA_DRIVER       mpt3sas (default), mptsas, mpi3mr, smartpqi, pm80xx, hisi_sas_v3_hw, mvsas, isci
# HBA_RESIDUAL     with-crc, without-crc, zero, constant or garbage (default: as the driver)
# HBA_LOG          a file that gains a line of hex for each request sent, its CRC still blank
# HBA_FAULT        timeout, firmware, busy, reset, no-reply, overrun, empty, unprivileged, resend
#                  or hang
# HBA_FAULT_ON     only requests that start with these lower-case digits, such as 4086
# HBA_FAULT_AFTER  spares this many of them first
# HBA_FAULT_TIMES  and then strikes this many (default: all)

# with_hba COMMAND...: SG_IO on a file named expander-H:N reaches the device as its initiator H.
with_hba() {
    LD_PRELOAD=$BUILD/hba_preload.so \
        ASAN_OPTIONS=${ASAN_OPTIONS:+$ASAN_OPTIONS:}verify_asan_link_order=0 "$@"
}

# fake_expander H:N ADDRESS INITIATOR [PARENT H:N]: adds an expander to a system in ./root, which
# smpcheck then uses in place of /sys, /proc and /dev. Its host's driver is $HBA_DRIVER.
fake_expander() {
    local name=expander-$1 host=${1%:*} number=${1#*:} class
    export SMPCHECK_SYSROOT=$PWD/root
    mkdir -p root/{dev/bsg,proc/self} root/sys/class/{block,sas_{expander,device,phy}} \
        "root/sys/class/scsi_host/host$host"
    echo "${HBA_DRIVER:-mpt3sas}" >"root/sys/class/scsi_host/host$host/proc_name"

    local port=$PWD/root/sys/devices/pci0000:00/host$host/port-$1
    [[ -z ${4:-} ]] || port=$(expander_folder "$4")/port-$4:$number
    local folder=$port/$name phy=phy-${port##*/port-}
    mkdir -p "$port/$phy" "root/sys/class/sas_phy/$phy"
    echo "0x$3" >"root/sys/class/sas_phy/$phy/sas_address"
    for class in sas_expander sas_device; do
        mkdir -p "$folder/$class/$name"
        ln -s "../../../$name" "$folder/$class/$name/device"
        ln -s "$folder/$class/$name" "root/sys/class/$class/$name"
    done
    echo "0x$2" >"$folder/sas_device/$name/sas_address"
    echo 'FAKE    ' >"$folder/sas_expander/$name/vendor_id"
    echo 'Sysfs Expander  ' >"$folder/sas_expander/$name/product_id"
    echo 0207 >"$folder/sas_expander/$name/product_rev"
    : >"root/dev/bsg/$name"
}

expander_folder() {
    realpath "root/sys/class/sas_expander/expander-$1/device"
}

# fake_disk H:N NAME MAJOR:MINOR [WHOLE DISK]: a disk behind that expander, or a partition of one.
fake_disk() {
    local folder
    folder=$(expander_folder "$1")/port-$1:9/end_device-$1:9/block/${4:+$4/}$2
    mkdir -p "$folder/holders"
    echo "$3" >"$folder/dev"
    ln -s "$folder" "root/sys/class/block/$2"
    : >"root/dev/$2"
}

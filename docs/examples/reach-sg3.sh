#!/bin/sh
# A --reach-command for a Linux host with sg3-utils:
#   smpcheck run /dev/bsg/expander-6:0 --allow configure --reach-command ./reach-sg3.sh
#
# Does initiator $1 reach the target with the SAS address $2? Exit 0: yes, 1: no, 2: trouble.
# It sends only TEST UNIT READY, and needs the sg driver.
#
# REACH_HOSTS lists the SCSI host of each initiator, the first initiator's first, as in "6 7" for
# expander-6:0 and expander-7:0. It may be left out if this machine has one SAS host.

sysfs=${REACH_SYSFS:-/sys}

trouble() {
    echo "reach-sg3.sh: $*" >&2
    exit 2
}

[ $# -eq 2 ] || trouble "usage: reach-sg3.sh INITIATOR SAS_ADDRESS"
initiator=$1
address=$(echo "$2" | tr A-F a-f)
case $initiator in [0-7]) ;; *) trouble "'$1' is not the number of an initiator" ;; esac
case $address in *[!0-9a-f]*) trouble "'$2' is not a SAS address" ;; esac
[ ${#address} -eq 16 ] || trouble "'$2' is not 16 hex digits"
command -v sg_turs >/dev/null || trouble "sg_turs is missing: install sg3-utils"
[ -d "$sysfs/class/scsi_generic" ] || trouble "the sg driver is not loaded: modprobe sg"

hosts=${REACH_HOSTS:-}
if [ -z "$hosts" ]; then
    for entry in "$sysfs"/class/sas_host/host*; do
        [ -e "$entry" ] || trouble "this machine has no SAS host"
        [ -z "$hosts" ] || trouble "this machine has several SAS hosts: set REACH_HOSTS"
        hosts=${entry##*/host}
    done
fi
# shellcheck disable=SC2086 # one word for each host
set -- $hosts
[ "$initiator" -lt $# ] || trouble "REACH_HOSTS names no host for initiator $initiator"
shift "$initiator"
host=${1#host}
[ -e "$sysfs/class/sas_host/host$host" ] || trouble "host$host is not a SAS host"

# The SCSI devices of the target. libsas gives the address only to the end device above them.
for entry in "$sysfs/class/sas_device/end_device-$host:"*; do
    [ "$(cat "$entry/sas_address" 2>/dev/null)" = "0x$address" ] || continue
    for generic in "$entry"/device/target*/*/scsi_generic/sg*; do
        [ -e "$generic" ] || continue
        node=/dev/${generic##*/}
        said=$(sg_turs "$node" 2>&1)
        status=$?
        # A rejected OPEN is a transport error, after which sg_turs 1.46 still exits 0.
        case $said in *'transport: '*) continue ;; esac
        case $status in
        # Good, not ready, a medium error, an illegal request, a unit attention, a reservation
        # conflict or busy: whichever it was, the target itself answered.
        0 | 2 | 3 | 5 | 6 | 24 | 26) exit 0 ;;
        # The node could not be opened. That is trouble unless the device has just gone.
        1 | 15 | 51 | 63) [ ! -e "$node" ] || [ -r "$node" ] || trouble "cannot open $node" ;;
        126 | 127) trouble "cannot run sg_turs" ;;
        esac
    done
done
exit 1

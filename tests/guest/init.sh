#!/usr/bin/bash
# The guest's first process: loads the drivers, runs the checks or `discover`, and switches off.
set -eu
[[ $$ == 1 ]] || {
    echo "this is the test guest's /init; use boot.sh" >&2
    exit 2
}

export PATH=/usr/bin:/bin
/usr/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
ln -s /proc/self/fd /dev/fd

# The kernel must give the addresses that the simulator has.
export EXPANDER=5000000a00000000 FIRST=5000000b00000001 SECOND=5000000b00000002
while read -r module; do
    insmod "/modules/$module.ko"
done </modules/order
insmod /modules/guest_libsas.ko

if [[ ${JOB:-} == discover ]]; then
    bash /tests/guest/libsas/verdict.sh >/dev/ttyS2 2>&1 || true
else
    insmod /modules/guest_hba.ko "address=0x$EXPANDER" "initiators=0x$FIRST,0x$SECOND"
    if SMPCHECK_BUILD=/usr/bin bash /tests/guest/checks.sh; then
        echo 'GUEST CHECKS PASSED'
    fi
fi
poweroff -f

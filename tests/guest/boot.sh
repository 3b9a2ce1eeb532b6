#!/bin/bash
# Boots Debian's kernel under QEMU, with our test module, and runs checks.sh inside it. The module
# is never loaded on this machine. With ONLY=NAME in the environment, runs that check alone.
set -euo pipefail

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${SMPCHECK_BUILD:-$SOURCE/build}
WORK=$BUILD/guest
KERNEL=$WORK/kernel
IMAGE=$WORK/image

fail() {
    printf 'FAILED: %s\n' "$*" >&2
    exit 1
}

check_prerequisites() {
    local need
    for need in apt-get:apt busybox:busybox-static cpio:cpio gcc:gcc jq:jq make:make xz:xz-utils \
        qemu-system-x86_64:qemu-system-x86 smp_discover:smp-utils; do
        command -v "${need%:*}" >/dev/null || fail "the guest test needs Debian's ${need#*:}"
    done
    [[ $(dpkg --print-architecture) == amd64 ]] || fail "the guest test needs an amd64 machine"
}

# dependencies PACKAGE PATTERN
dependencies() {
    apt-cache depends "$1" | awk -v pattern="$2" '$1 == "Depends:" && $2 ~ pattern {print $2}'
}

# Leaves the current kernel, its headers and its build tools unpacked in $KERNEL.
fetch_kernel() {
    local headers packages archive unpacked=$KERNEL.new
    headers=$(dependencies linux-headers-amd64 '^linux-headers-') || true
    [[ -n $headers ]] || fail "apt knows no linux-headers-amd64: run apt-get update"
    mapfile -t packages < <(dependencies "$headers" '^linux-(headers|kbuild)-')

    rm -rf "$unpacked"
    mkdir -p "$unpacked"
    (cd "$unpacked" && apt-get download -qq "${headers/headers/image}" "$headers" "${packages[@]}") ||
        fail "cannot download the kernel: run apt-get update"
    for archive in "$unpacked"/*.deb; do
        if [[ $archive == "$unpacked"/linux-image-* ]]; then
            dpkg-deb --fsys-tarfile "$archive" | tar -x -C "$unpacked" --wildcards \
                '*/vmlinuz-*' '*/scsi_common.ko*' '*/scsi_mod.ko*' '*/scsi_transport_sas.ko*'
        else
            dpkg -x "$archive" "$unpacked"
        fi
        rm "$archive"
    done
    # shellcheck disable=SC2016 # these are make's words
    sed -i 's|^include /usr/src/|include $(dir $(lastword $(MAKEFILE_LIST)))../|' \
        "$unpacked/usr/src/$headers/Makefile"
    mv "$unpacked" "$KERNEL"
}

build_module() {
    cp -r "$SOURCE/tests/guest/module" "$WORK"
    MAKEFLAGS='' make -s -C "$KERNEL"/usr/src/linux-headers-*-amd64 M="$WORK/module" \
        KCFLAGS=-Werror modules || fail "cannot build the test module"
}

add_program() {
    local library
    cp "$1" "$IMAGE/usr/bin"
    for library in $(ldd "$1" 2>/dev/null | grep -o '/[^ ]*' || true); do
        [[ -e $IMAGE$library ]] || install -D "$library" "$IMAGE$library"
    done
}

build_image() {
    local program
    rm -rf "$IMAGE"
    mkdir -p "$IMAGE"/{bin,dev,modules,proc,sys,tmp,usr/bin,tests/{guest,support}}
    for program in bash busybox jq setpriv smp_{rep_general,discover,zone_lock,zone_unlock}; do
        add_program "$(command -v "$program")"
    done
    add_program "$BUILD/smpcheck"
    add_program "$BUILD/guest_relay"
    find "$KERNEL" -name 'scsi_*.ko*' -exec cp {} "$IMAGE/modules" \;
    find "$IMAGE/modules" -name '*.xz' -exec xz -d {} +
    cp "$WORK/module/guest_hba.ko" "$IMAGE/modules"
    cp "$SOURCE/tests/support/e2e.sh" "$IMAGE/tests/support"
    cp "$SOURCE/tests/guest/checks.sh" "$IMAGE/tests/guest"
    install -m 755 "$SOURCE/tests/guest/init.sh" "$IMAGE/init"
    (cd "$IMAGE" && find . | cpio --quiet -o -H newc -R 0:0) >"$WORK/initramfs"
}

boot() {
    timeout --foreground 1800 qemu-system-x86_64 -accel tcg -nic none -nodefaults -display none \
        -no-reboot -m 1024 -serial stdio -kernel "$KERNEL"/boot/vmlinuz-* -initrd "$WORK/initramfs" \
        -append "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check ONLY=${ONLY:-} SMPCHECK_FULL=${SMPCHECK_FULL:-}" \
        </dev/null | tee "$WORK/console"
}

check_prerequisites
mkdir -p "$WORK"
[[ -d $KERNEL ]] || fetch_kernel
build_module
build_image
boot || fail "QEMU failed, or the guest ran out of time"
grep -q '^GUEST CHECKS PASSED' "$WORK/console" || fail "the guest's checks did not pass"

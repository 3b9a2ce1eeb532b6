# shellcheck shell=bash
# Builds and boots the guest: Debian's kernel under QEMU, with our drivers, which are never loaded
# on this machine. The caller sets SOURCE, BUILD and WORK, and defines `fail`.

KERNEL=$BUILD/guest/kernel
IMAGE=$WORK/image
KERNEL_MODULES=(libsas sd_mod sg)

# check_prerequisites [PROGRAM:PACKAGE]...
check_prerequisites() {
    local need
    for need in apt-get:apt busybox:busybox-static cpio:cpio flock:util-linux gcc:gcc make:make \
        qemu-system-x86_64:qemu-system-x86 xz:xz-utils "$@"; do
        command -v "${need%:*}" >/dev/null || fail "the guest needs Debian's ${need#*:}"
    done
    [[ $(dpkg --print-architecture) == amd64 ]] || fail "the guest needs an amd64 machine"
}

# dependencies PACKAGE PATTERN
dependencies() {
    apt-cache depends "$1" | awk -v pattern="$2" '$1 == "Depends:" && $2 ~ pattern {print $2}'
}

# keep_module FOLDER NAME: copies it, and what it needs, to FOLDER/modules, and lists them in order.
keep_module() {
    local file needed kept=$1/modules/$2.ko
    [[ ! -e $kept ]] || return 0
    file=$(find "$1/whole" -name "$2.ko*")
    [[ $file ]] || fail "the kernel has no module $2"
    xz -dcf "$file" >"$kept"
    for needed in $(tr '\0,' '\n ' <"$kept" | sed -n 's/^depends=//p'); do
        keep_module "$1" "$needed"
    done
    echo "$2" >>"$1/modules/order"
}

# Leaves the current kernel, its headers and its build tools unpacked in $KERNEL.
fetch_kernel() {
    local headers packages archive module unpacked=$KERNEL.new
    headers=$(dependencies linux-headers-amd64 '^linux-headers-') || true
    [[ -n $headers ]] || fail "apt knows no linux-headers-amd64: run apt-get update"
    mapfile -t packages < <(dependencies "$headers" '^linux-(headers|kbuild)-')

    rm -rf "$unpacked" "$KERNEL"
    mkdir -p "$unpacked/modules"
    (cd "$unpacked" && apt-get download -qq "${headers/headers/image}" "$headers" "${packages[@]}") ||
        fail "cannot download the kernel: run apt-get update"
    for archive in "$unpacked"/*.deb; do
        if [[ $archive == "$unpacked"/linux-image-* ]]; then
            dpkg -x "$archive" "$unpacked/whole"
        else
            dpkg -x "$archive" "$unpacked"
        fi
        rm "$archive"
    done
    for module in "${KERNEL_MODULES[@]}"; do
        keep_module "$unpacked" "$module"
    done
    mv "$unpacked/whole/boot" "$unpacked"
    rm -r "$unpacked/whole"
    # shellcheck disable=SC2016 # these are make's words
    sed -i 's|^include /usr/src/|include $(dir $(lastword $(MAKEFILE_LIST)))../|' \
        "$unpacked/usr/src/$headers/Makefile"
    mv "$unpacked" "$KERNEL"
}

build_drivers() {
    cp -ru "$SOURCE/tests/guest/module" "$BUILD/guest"
    MAKEFLAGS='' make -s -C "$KERNEL"/usr/src/linux-headers-*-amd64 M="$BUILD/guest/module" \
        KCFLAGS=-Werror modules || fail "cannot build the guest's drivers"
}

add_program() {
    local library
    cp "$1" "$IMAGE/usr/bin"
    for library in $(ldd "$1" 2>/dev/null | grep -o '/[^ ]*' || true); do
        [[ -e $IMAGE$library ]] || install -D "$library" "$IMAGE$library"
    done
}

# build_image PROGRAM...
build_image() {
    local program
    rm -rf "$IMAGE"
    mkdir -p "$BUILD/guest" "$IMAGE"/{bin,dev,proc,sys,tmp,usr/bin}
    # Several guests may start at once, and they share the kernel and the drivers.
    {
        flock 9
        [[ -d $KERNEL/modules ]] || fetch_kernel
        build_drivers
        cp -r "$KERNEL/modules" "$IMAGE"
        cp "$BUILD"/guest/module/*.ko "$IMAGE/modules"
    } 9>"$BUILD/guest/lock"
    for program in "$@"; do
        add_program "$(command -v "$program")"
    done
    for program in smpcheck guest_relay guest_libsas_relay guest_list; do
        add_program "$BUILD/$program"
    done
    (cd "$SOURCE" && cp -r --parents tests/guest tests/support/e2e.sh docs/examples "$IMAGE")
    install -m 755 "$SOURCE/tests/guest/init.sh" "$IMAGE/init"
    (cd "$IMAGE" && find . | cpio --quiet -o -H newc -R 0:0) >"$WORK/initramfs"
}

# boot SECONDS ENVIRONMENT [QEMU FLAG]...: the console is standard output.
boot() {
    timeout --foreground "$1" qemu-system-x86_64 -accel tcg -nic none -nodefaults -display none \
        -no-reboot -m 1024 -serial stdio -kernel "$KERNEL"/boot/vmlinuz-* -initrd "$WORK/initramfs" \
        -append "console=ttyS0 quiet panic=-1 oops=panic mitigations=off no_timer_check $2" \
        "${@:3}" </dev/null
}

# shellcheck shell=bash
# Sourced by the scripts that install packages and build. Sets TOP to the top of the source tree.
set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

say() {
    printf '==> %s\n' "$*"
}

# package_names COLUMN STAGE...
package_names() {
    local column=$1 row
    shift
    while read -ra row; do
        if [[ " $* " == *" ${row[0]:-#} "* && ${row[column]} != - ]]; then
            printf '%s\n' "${row[column]//,/$'\n'}"
        fi
    done <"$TOP/harness/setup/packages.txt"
}

name_packages() {
    say "This system has no apt-get, so nothing is installed. If a step below fails, you need:"
    echo "    Fedora, RHEL: $(package_names 2 "$@" | paste -sd ' ')"
    echo "                  (on RHEL 9 and its rebuilds, enable CRB first: see docs/install.md)"
    echo "    openSUSE:     $(package_names 3 "$@" | paste -sd ' ')"
    echo "    Arch:         $(package_names 4 "$@" | paste -sd ' ')"
}

# as_root COMMAND...
as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# install_packages STAGE...: asks for privilege only if something is missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        name_packages "$@"
        return
    fi
    local name missing=()
    for name in $(package_names 1 "$@"); do
        # shellcheck disable=SC2016 # the format is dpkg-query's
        [[ $(dpkg-query -Wf '${db:Status-Abbrev}' "$name" 2>/dev/null) == *[ih]i* ]] ||
            missing+=("$name")
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "Packages are missing and there is no sudo. As root, run:" >&2
        echo "    apt-get update && apt-get install ${missing[*]}" >&2
        exit 2
    fi
    say "Installing ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    # One broken third-party source fails the update, yet the install may still work.
    as_root "${apt[@]}" update || true
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# configure FOLDER [CMAKE FLAG]...
configure() {
    local folder=$1
    shift
    cmake -S "$TOP" -B "$folder" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF \
        -DCMAKE_TARGET_MESSAGES=OFF "$@" >/dev/null
}

# compile FOLDER [TARGET]
compile() {
    say "Building in $1"
    cmake --build "$1" --parallel "$(nproc)" --target "${2:-all}"
}

#!/bin/bash
# Boots the guest, and runs checks.sh inside it. With ONLY=NAME in the environment, runs that check
# alone.
set -euo pipefail

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${SMPCHECK_BUILD:-$SOURCE/build}
WORK=$BUILD/guest

fail() {
    printf 'FAILED: %s\n' "$*" >&2
    exit 1
}

# shellcheck source=tests/guest/machine.sh
source "$SOURCE/tests/guest/machine.sh"

check_prerequisites jq:jq sg_turs:sg3-utils smp_discover:smp-utils
build_image bash busybox jq setpriv sg_turs smp_{rep_general,discover,conf_zone_perm_tbl} \
    smp_zone_{lock,activate,unlock}
boot 1800 "ONLY=\"${ONLY:-}\" SMPCHECK_FULL=${SMPCHECK_FULL:-} SMPCHECK_SEED=${SMPCHECK_SEED:-1}" | tee "$WORK/console" ||
    fail "QEMU failed, or the guest ran out of time"
grep -q '^GUEST CHECKS PASSED' "$WORK/console" || fail "the guest's checks did not pass"

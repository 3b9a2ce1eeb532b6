# shellcheck shell=bash
# For end-to-end tests: Debian's smp-utils, through the imitation HBA, on the device at ./socket.
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

# utility STATUS NAME [FLAG]...: smp_NAME exits with that function result, as initiator $HOST or 0.
utility() {
    local status=$1 name=$2 node=expander-${HOST:-0}:0
    shift 2
    touch "$node"
    expect_exit "$status" with_hba "smp_$name" -I sgv4,force "$@" "$node"
}

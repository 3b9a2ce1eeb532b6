# shellcheck shell=bash
# The quick set is chosen on one half of the simulator's defects, and measured on the other.

# defects_of chosen-on|held-out: prints their targets.
defects_of() {
    local rest=0
    [[ $1 == held-out ]] || rest=1
    smpcheck list defects | awk -v rest="$rest" 'NR % 2 == rest { print "sim:fault=" $1 }'
}

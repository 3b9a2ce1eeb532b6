# shellcheck shell=bash
# For end-to-end tests: speaking the stream protocol to any target, through `smpcheck serve`.

# zeros COUNT: that many zero bytes in hex.
zeros() {
    printf '%0*d' $((2 * $1)) 0
}

# sealed HEX: the frame with its CRC, which is also the one that gzip puts before its last 4 bytes.
sealed() {
    printf %s "$1"
    # shellcheck disable=SC2001 # the replacement repeats its match
    printf %b "$(sed 's/../\\x&/g' <<<"$1")" | gzip | tail -c 8 | od -An -tx1 -N4 | tr -d ' '
}

REPORT_GENERAL=$(sealed 40001100)
ZONE_LOCK=$(sealed "40860309$(zeros 36)")
ZONE_UNLOCK=$(sealed 4088000100000000)
export REPORT_GENERAL ZONE_LOCK ZONE_UNLOCK

# talk TARGET [FLAG]... <LINES: leaves the replies in `output`, and anything else in `errors`.
talk() {
    smpcheck serve "$@" >output 2>errors || fail "exit $?: serve $*: $(cat errors)"
}

# expect_replies PATTERN...: one for each reply in `output`.
expect_replies() {
    local replies i=0 pattern
    mapfile -t replies < <(grep -av '^#' output)
    ((${#replies[@]} == $#)) || fail "${#replies[@]} replies, not $#"
    for pattern; do
        # shellcheck disable=SC2053 # it is a pattern
        [[ ${replies[i]} == $pattern ]] || fail "reply $((i + 1)) is not $pattern"
        i=$((i + 1))
    done
}

lines() {
    printf '%s\n' "$@"
}

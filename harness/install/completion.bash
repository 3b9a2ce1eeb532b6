# shellcheck shell=bash
# Completion for smpcheck. It reads the program's own --help, so the two cannot drift apart.

# _smpcheck_choices PROGRAM WORD... LAST: the candidates for LAST, one a line.
_smpcheck_choices() {
    local program=$1 command=$2 current=${*: -1} previous=${*: -2:1} help value=
    if (($# == 2)) || [[ $command == help ]]; then
        "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p'
        printf '%s\n' --help --version
        return
    fi
    help=$("$program" "$command" --help) || return
    [[ $current != --*=* ]] || previous=${current%%=*}
    [[ $previous != --+([a-z-]) ]] ||
        value=$(sed -n "s/^  $previous \([^ ][^ ]*\) .*/\1/p" <<<"$help")
    if [[ $value ]]; then
        _smpcheck_values "$program" "$previous" "$value" "${current#"$previous="}" |
            if [[ $current == --*=* ]]; then sed "s/^/$previous=/"; else cat; fi
    elif [[ $current == -* ]]; then
        sed -n 's/^  \(--[a-z-]*\) .*/\1/p' <<<"$help"
    elif [[ ${help%%$'\n'*} == *TARGET* ]]; then
        _smpcheck_targets
    else
        compgen -f -- "$current"
    fi
}

_smpcheck_targets() {
    printf '%s\n' sim sas: bsg: exec: unix: tcp: serial:
    compgen -G '/dev/bsg/expander-*'
}

# _smpcheck_values PROGRAM FLAG KIND TYPED
_smpcheck_values() {
    case $2:$3 in
    --profile:*) "$1" run --help | grep -e '^  --profile' | grep -oE 'sas2|draft-[a-z0-9-]+' ;;
    --allow:*) printf '%s\n' configure persist disrupt all ;;
    *:DIR) compgen -d -- "$4" ;;
    *:FILE | *:PATH) compgen -f -- "$4" ;;
    *:TARGET) _smpcheck_targets ;;
    esac
}

_smpcheck() {
    local line=${COMP_LINE:0:COMP_POINT} words choice
    read -ra words <<<"$line"
    [[ $line != *[[:space:]] ]] || words+=("")
    local current=${words[-1]}
    # Bash replaces only what follows the last : or = of a word.
    local kept=${current%"${current##*[:=]}"}
    COMPREPLY=()
    while read -r choice; do
        [[ $choice != "$current"* ]] || COMPREPLY+=("${choice#"$kept"}")
    done < <(_smpcheck_choices "${words[@]}" 2>/dev/null)
    [[ ${COMPREPLY[*]} != *: ]] || compopt -o nospace 2>/dev/null
    return 0
}

complete -o filenames -F _smpcheck smpcheck

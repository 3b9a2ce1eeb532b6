#!/usr/bin/env bash
# The manual's printed output and its links are true.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

test_the_readme_shows_a_failure_as_it_is_printed() {
    awk '/^```/ { state = $0; next } state == "```console"' "$SOURCE/README.md" >shown
    expect_exit 1 sh -c "$(sed -n '1s|^\$ build/||p' shown)"
    diff <(sed 1d shown) <(sed '/^$/,$d' output) || fail "paste the new failure into README.md"
}

test_the_wire_reference_is_what_the_program_writes() {
    smpcheck list reference | cmp - "$SOURCE/docs/wire-reference.md" ||
        fail "run: smpcheck list reference >docs/wire-reference.md"
    expect_exit 0 smpcheck list reference --profile draft-2005
    smpcheck list functions >output
    grep -qE '^ +36\.7-6 +number_of_zone_groups$' output || fail "no offsets"
    expect_text "$(smpcheck send sim report_general --dry-run | sed -E 's/^request *//; s/../ &/g')"
}

without_code() {
    awk '/^```/ { inside = !inside; next } !inside' "$1"
}

# As code hosts derive them from the headings.
anchors_of() {
    without_code "$1" | sed -n 's/^#\+ //p' | tr '[:upper:] ' '[:lower:]-' | tr -cd '[:alnum:]_\n-'
}

test_every_relative_link_leads_somewhere() {
    local page link file count=0
    for page in "$SOURCE"/README.md "$SOURCE"/docs/*.md; do
        while read -r link; do
            file=$(dirname "$page")/${link%%#*}
            [[ $link != \#* ]] || file=$page
            [[ -e $file ]] || fail "$page: no file for $link"
            [[ $link != *\#* ]] || grep -qxF -- "${link#*#}" <(anchors_of "$file") ||
                fail "$page: no heading for $link"
            count=$((count + 1))
        done < <(without_code "$page" | grep -oP '\]\(\K(?!\w+:)[^)]+')
    done
    ((count > 0)) || fail "no links"
}

test_the_readme_leads_to_every_page() {
    local page
    for page in "$SOURCE"/docs/*.md; do
        expect_text "(docs/${page##*/})" "$SOURCE/README.md"
    done
}

run_tests

#!/bin/bash
# Device strings stay inert, and passwords stay out, in everything that smpcheck writes.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

PASSWORD="Tr0ub4dor&3-horse"
PASSWORD_HEX=$(printf %s "$PASSWORD" | od -An -tx1 | tr -d ' \n')

render_everything() {
    cp output terminal
    smpcheck report smpcheck-results --out again
    smpcheck matrix smpcheck-results again --out again >again/matrix.txt
    smpcheck diff smpcheck-results again >again/diff.txt
}

expect_inert() {
    local file
    for file in terminal again/*; do
        iconv -f UTF-8 -t UTF-8 "$file" >/dev/null || fail "$file is not UTF-8"
        ! LC_ALL=C grep -qaP '[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\xc2[\x80-\x9f]|\xe2\x80\xae' "$file" ||
            fail "$file has a control character"
    done
    xmllint --noout again/junit.xml
    for file in again/{report.html,matrix.html,report.md,junit.xml}; do
        refute_text "<img" "$file"
    done
    ! grep -qE '(^|,)"? *[=+@-]' again/matrix.csv || fail "a formula in matrix.csv"
}

test_device_strings() {
    expect_exit 1 smpcheck run --case 'lock/*' \
        'sim:fault=relock-refused,vendor="><img/>,product=\x1b[2J\xff\xc0\x0a\xe2\x80\xae]]>|#\x00,revision==1+1'
    render_everything
    expect_inert
    expect_text '"><img/> \x1b[2J\xff\xc0\x0a' terminal
    expect_text '&#34;&#62;&#60;img/&#62;' again/report.html
    expect_text '\]\]&#62;\|\#' again/report.md
}

# Every string of a results file, but for the few that it must take from a fixed set.
test_hostile_results() {
    mkdir smpcheck-results
    jq 'del(.capture) | .choices = [{id: "a", text: "b", value: "c"}] | .exploration = {a: [{b: "c"}]}
        | reduce (paths(strings) | select(.[-1] | IN("verdict", "outcome") | not)) as $path (.;
            setpath($path; "=\"><img src=x>\u001b\u009b\u202e\nok 1\n" + getpath($path)))' \
        "$SOURCE/tests/fixtures/results-1/results.json" >smpcheck-results/results.json
    expect_exit 0 smpcheck report smpcheck-results
    render_everything
    rm again/results.json
    expect_inert
    expect_exit 1 prove --exec cat again/report.tap
    refute_text "Parse errors"
}

refute_password() {
    local file
    for file in terminal smpcheck-results/* again/*; do
        ! grep -qaiE "${PASSWORD:0:8}|${PASSWORD: -7}|${PASSWORD_HEX:0:12}|54 72 30 75" "$file" ||
            fail "the password is in $file"
    done
}

test_the_password_is_nowhere() {
    echo "'$PASSWORD'" >password
    expect_exit 1 smpcheck run "sim:password=$PASSWORD_HEX,fault=password-31-bytes" \
        --password-file password --case 'password/*'
    expect_text "sim:password=MASKED,fault="
    render_everything
    refute_password
    expect_text "masked #1" smpcheck-results/capture.pcap
    expect_exit 1 smpcheck analyze smpcheck-results/capture.pcap --out analysis
}

test_a_misplaced_password_is_not_repeated() {
    local words
    for words in "sim:password" "probe sim sim:password" "send sim password"; do
        # shellcheck disable=SC2086
        expect_exit 2 smpcheck $words="$PASSWORD_HEX"
        refute_text "${PASSWORD_HEX:0:12}"
    done
}

test_a_masked_capture_of_good_firmware_is_judged_good() {
    echo "'$PASSWORD'" >password
    expect_exit 0 smpcheck run "sim:password=$PASSWORD_HEX" --password-file password \
        --case 'password/*' --case 'framing/*' --case 'discard/*'
    expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --strict
    expect_json '.requirements[] | select(.id == "password.takes-effect") | .verdict == "pass"'
    expect_exit 0 smpcheck report smpcheck-results --format html
}

test_a_device_that_logs_the_password() {
    echo "'$PASSWORD'" >password
    cat >device <<END
#!/bin/bash
coproc smpcheck serve sim:password=$PASSWORD_HEX
count=0
while read -r line; do
    echo '# configured with $PASSWORD'
    echo "# rx \$line"
    if [[ \$line == smp\ ?\ 4086* ]] && ((++count > 6)); then
        echo 'error choked on $PASSWORD in' "\$line"
        continue
    fi
    echo "\$line" >&"\${COPROC[1]}"
    read -r line <&"\${COPROC[0]}"
    echo "\$line"
done
END
    expect_exit 3 smpcheck run 'exec:bash device' --allow all --password-file password --case 'lock/*'
    expect_text "choked on *****"
    render_everything
    refute_password
    expect_text "configured with *****" smpcheck-results/capture.pcap
}

run_tests

#!/bin/bash
# report.html in headless Chromium.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

browse() {
    HOME=$PWD chromium --headless --no-sandbox --disable-gpu --user-data-dir="$PWD/profile" \
        --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
        --enable-logging=stderr "$@" 2>browser.log
    ! grep -a CONSOLE browser.log || fail "the page has an error"
}

# load [QUERY]: the document after its script has run.
load() {
    browse --dump-dom "file://$PWD/smpcheck-results/report.html${1:-}" >page.html
}

# holds XPATH: it is true of that document.
holds() {
    [[ $(xmllint --html --xpath "boolean($1)" page.html 2>/dev/null) == true ]] || fail "not so: $1"
}

test_a_passing_page() {
    expect_exit 0 smpcheck run sim:crc=0
    load
    holds '//*[@id="verdict"] = "PASS" and not(//*[@id="findings"])'
    holds '(//section)[1]/@id = "not-tested" and //*[@id="not-tested"]//a = "framing.response-crc"'
    holds "count(//*[@id='requirements']//tr[@id]) = $(jq '.requirements | length' smpcheck-results/results.json)"
    holds "count(//*[@id='cases']//tr[@id]) = $(jq '.cases | length' smpcheck-results/results.json)"
    holds "//dd = $(jq .capture.sha256 smpcheck-results/results.json)"
    holds "//dd = $(jq .suite_sha256 smpcheck-results/results.json)"
    holds "count(//*[@class='grid']//td[@class]) = $(jq '.priorities | length' smpcheck-results/results.json)"
    holds '//*[@class="grid"]//td[@class="pass"] and //*[@id="choices"]//td'
    holds '//form[@id="filter"][not(@hidden)]'
    holds 'not(//@src | //link | //a[not(starts-with(@href, "#"))])'
    holds 'not(//a[not(substring(@href, 2) = //@id)][ancestor::nav or ancestor::header])'
}

test_findings_come_first_and_gaps_by_weight() {
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers,crc=0 --allow configure --case lock \
        --case permission --case discard
    load
    holds '(//section)[1]/@id = "findings"'
    holds 'count(//header//*[contains(@class, "legend")]/span) = 6'
    local recalled
    recalled=$(jq '[.requirements[] | select(.source | test("model-recalled"))] | length' smpcheck-results/results.json)
    holds "starts-with(//header//*[@class='recall'], '$recalled of the')"
    holds '//*[@id="inapplicable"]//td[contains(., "256 zone groups")]'
    holds 'not(//*[@id="not-tested"]//td[contains(., "256 zone groups")])'
    holds 'not(//*[@id="not-tested"]//tr[td][count(.//a) < count(following-sibling::tr[1]//a)])'
}

test_a_certificate_is_one_page() {
    local long id
    long=$(printf 'words <b> %.0s' {1..60})
    echo 'format(2)' >policy
    for id in $(smpcheck list json | jq -r '.requirements[20:40][].id'); do
        echo "waive '$id' { reason = '$long', expires = '2999-01-01' }" >>policy
    done
    echo "waive 'priority.length-first' { reason = '$long', expires = '2999-01-01' }" >>policy
    smpcheck run sim:fault=all-priority-reversed+table-skips-column,initiators=1,controls=wait,crc=0 \
        --allow configure --policy policy --device-name "$long" --serial-number "$long" \
        --operator "A. <i>Tester</i>" >output || true
    expect_exit 0 smpcheck report smpcheck-results --format certificate --out page.html
    holds '//*[@id="verdict"] = "FAIL" and //dd = "A. <i>Tester</i>" and not(//i | //b)'
    holds "//dd = '$(sha256sum <smpcheck-results/results.json | cut -d ' ' -f 1)'"
    holds "//dd = $(jq .capture.sha256 smpcheck-results/results.json)"
    holds 'count(//*[@id="bases"]//tr) = 4 and //p[contains(., "15 more entries of the policy")]'
    holds '//p[starts-with(., "waived: priority.length-first")]'
    holds '//p[contains(., "none of those waived")]'
    holds '//*[@class="signing"]/* = "Signature"'
    browse --no-pdf-header-footer --print-to-pdf=page.pdf "file://$PWD/page.html"
    [[ $(grep -ac '^<</Type /Page$' page.pdf) == 1 ]] || fail "it is not one page"
}

test_a_certificate_says_that_it_leaves_waivers_out() {
    echo 'format(2)' >policy
    printf 'waive "framing.reserved-zero" { reason = "%s", expires = "2999-01-01" }\n' {1..7} >>policy
    expect_exit 0 smpcheck run sim:fault=lock-reserved-set --case 'lock/*' --strict --policy policy
    expect_exit 0 smpcheck report smpcheck-results --format certificate --out page.html
    holds '//p[contains(., "some of those waive")]'
}

test_a_failing_page() {
    expect_exit 1 smpcheck run sim:fault=table-skips-column+unlock-open-to-strangers \
        --case 'lock/*' --case 'permission/*'
    load
    holds '//*[@id="verdict"] = "FAIL"'
    holds 'count(//*[@class="hit"]) = count(//*[@class="hit"][.//*[@class="step culprit"]])'
    holds '//*[@id="f-lock.holder-only"]//*[@class="heads" or @class="step heads"][count(.//b) = 3]'
    holds '//*[@id="f-lock.holder-only"]//*[@class="frame"][.//mark = "00"]//*[@class="marked"] = "result 00h"'
    holds '//*[@id="f-permission.row-and-column"]//*[starts-with(@class, "wrongly")][starts-with(@d, "M")]'
    browse --print-to-pdf=report.pdf "file://$PWD/smpcheck-results/report.html"
    expect_text "%PDF" report.pdf
}

test_search_and_filter() {
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers --case 'lock/*'
    load '?q=LOCK.relock'
    holds '//*[@id="r-lock.relock"][not(@hidden)] and //*[@id="r-framing.answered"][@hidden]'
    load '?show=fail'
    holds '//*[@id="r-lock.relock"][@hidden] and //*[@id="r-lock.holder-only"][not(@hidden)]'
    holds 'contains(//*[@id="matches"], " shown") and //details[@class="topic"][@open]'
    load '?show=fail#r-lock.relock'
    holds '//*[@id="r-lock.relock"][not(@hidden)]'
}

test_markup_from_the_device_stays_text() {
    expect_exit 0 smpcheck run 'sim:vendor=</title>,product=<script>x()//' --case 'lock/*'
    load
    holds 'count(//script) = 1 and starts-with(//h1, "</title> <script>x()//")'
}

run_long_tests

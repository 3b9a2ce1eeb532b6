#!/usr/bin/env bash
# A plain build from a git URL, installed and packaged, and then used with the source gone.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

PREFIX=$SCRATCH/prefix
UNPACKED=$SCRATCH/unpacked/usr

# Through a repository of its own, so that uncommitted work and a source archive are tested too.
clone_source() {
    local git=(git --git-dir=origin.git --work-tree="$SOURCE" -c user.name=test -c user.email=test)
    git init --quiet --bare origin.git
    "${git[@]}" add --all
    "${git[@]}" -c commit.gpgsign=false commit --quiet --no-verify --message=source
    git clone --quiet "file://$PWD/origin.git" clone
}

build_and_remove_source() (
    cd "$SCRATCH"
    umask 022
    clone_source
    cd clone
    expect_exit 0 cmake -B plain
    cp plain/CMakeCache.txt ..
    # A second build takes longer than all the rest, so the sample packages the one that is there.
    local built
    built=$(by_tier "$BUILD" "$PWD/plain")
    [[ $built == "$BUILD" ]] || expect_exit 0 cmake --build plain --parallel 2
    expect_exit 0 cmake --install "$built" --prefix "$PREFIX"
    expect_exit 0 cpack -G DEB --config "$built/CPackConfig.cmake" -B .
    mv smpcheck_*.deb "$SCRATCH/smpcheck.deb"
    cd "$SCRATCH"
    dpkg-deb --extract smpcheck.deb unpacked
    rm -rf clone origin.git
)

test_a_plain_build_is_optimised_and_needs_no_test_library() {
    expect_text CMAKE_BUILD_TYPE:STRING=Release "$SCRATCH/CMakeCache.txt"
    refute_text CHECK_LIBRARIES "$SCRATCH/CMakeCache.txt"
}

test_an_ordinary_user_runs_the_main_job() {
    local prefix
    for prefix in "$PREFIX" "$UNPACKED"; do
        expect_exit 0 as_ordinary_user "$prefix/bin/smpcheck" run sim --quick
        expect_json '[.cases[] | select(.verdict == "pass")] | length >= 60'
        expect_exit 1 as_ordinary_user "$prefix/bin/smpcheck" run sim:fault=table-skips-column --quick
        expect_text permission.row-and-column
        expect_text permission.row-and-column smpcheck-results/report.html
    done
}

test_the_package_depends_on_each_library() {
    local library
    expect_exit 0 dpkg-deb --field "$SCRATCH/smpcheck.deb" Depends
    for library in libc6 liblua5.4 libpcap libjansson libxml2 libssl zlib1g; do
        expect_text $library
    done
    refute_text -dev
}

test_both_hold_the_same_files_and_all_of_them() {
    diff <(cd "$PREFIX" && find . | sort) <(cd "$UNPACKED" && find . | sort)
    local share=$UNPACKED/share
    diff -r "$SOURCE/cases" "$share/smpcheck/cases"
    [[ $share/doc/smpcheck/cases -ef $share/smpcheck/cases ]] || fail "the manual has no cases"
    diff -r --exclude=smpcheck.1.in "$SOURCE/docs" "$share/doc/smpcheck/docs"
    cmp "$SOURCE/README.md" "$share/doc/smpcheck/README.md"
    cmp "$SOURCE/harness/install/completion.bash" "$share/bash-completion/completions/smpcheck"
    smpcheck dissector | cmp - "$share/smpcheck/wireshark/smpcheck.lua"
    cmp "$BUILD/generated/functions.lua" "$share/smpcheck/annotations/functions.lua"
    expect_exit 0 man -M "$share/man" smpcheck
    expect_text 'smpcheck run TARGET'
}

build_and_remove_source
run_tests

# Copy to .github/workflows/. It expects smpcheck's source in smpcheck/, for example as a submodule,
# and your copy of release.policy at the top. With the Debian package, drop quickstart and the paths.
name: SMP zoning
on: [push, pull_request]
jobs:
  smpcheck:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - run: smpcheck/harness/quickstart
      - run: make firmware-host
      - run: smpcheck/build/smpcheck run exec:./firmware-host --allow all --policy release.policy
      - if: always()
        run: smpcheck/build/smpcheck report smpcheck-results --format markdown >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: smpcheck-results
          path: smpcheck-results

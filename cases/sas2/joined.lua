-- Cases about one phy or setting, several to a restore, which costs more than any of them. Each
-- leaves the device fit for the next.

join_cases "joined/links" {
  "link/disabled-until-link-reset/disk",
  "link/disabled-until-hard-reset/disk",
  "link/change-counts",
  "link/reason",
  "sata/fis-after-a-link-reset",
  "phy-control/select-port-without-sata",
}

join_cases "joined/phy-settings" {
  "phy-control/pathway-timeout",
  "phy-control/refused-sets-nothing",
  "rate/programmed",
  "rate/programmed-on-the-last-empty-phy",
  "rate/zero-keeps",
  "rate/minimum-above-maximum",
  "rate/minimum-above-the-kept-maximum",
  "phy-control/clear-no-affiliation",
  "phy-control/device-name",
  "phy-control/power-conditions",
}

join_cases "joined/phy-tests" {
  "phy-test/unknown-functions",
  "phy-test/refused-start",
  "phy-test/outlasts-a-stop-of-another-phy",
}

join_cases "joined/phy-events" {
  "event/unknown-source-alone",
  "event/unknown-sources",
  "event/count-beyond-the-frame",
  "event/sources",
  "event/listed",
  "event/thresholds",
}

join_cases "joined/general" {
  "general/stp-bus-inactivity-limit",
  "general/stp-connect-time-limit",
  "general/stp-nexus-loss-time",
  "general/initial-time-to-reduced-functionality",
  "general/stp-reject-to-open-limit",
  "general/power-done-timeout-of-zero",
  "general/power-done-timeout",
  "general/ssp-connect-time-limit",
  "general/initial-delay-to-forward-open",
}

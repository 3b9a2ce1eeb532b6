-- Cases about one phy, several to a restore, which costs more than any of them. Each leaves the phy
-- fit for the next, and those that ask most of the device come last.

join_cases "joined/links" {
  "link/disabled-until-link-reset/disk",
  "link/disabled-until-hard-reset/disk",
  "link/change-counts",
  "link/reason",
  "phy-control/select-port-without-sata",
}

join_cases "joined/phy-settings" {
  "phy-control/pathway-timeout",
  "phy-control/refused-sets-nothing",
  "rate/programmed",
  "rate/zero-keeps",
  "rate/minimum-above-maximum",
  "rate/minimum-above-the-kept-maximum",
  "phy-control/clear-no-affiliation",
  "phy-control/device-name",
  "phy-control/power-conditions",
}

join_cases "joined/phy-tests" {
  "phy-test/unknown-functions",
  "phy-test/outlasts-a-stop-of-another-phy",
}

join_cases "joined/phy-events" {
  "event/unknown-source-alone",
  "event/count-beyond-the-frame",
  "event/sources",
  "event/listed",
  "event/thresholds",
}

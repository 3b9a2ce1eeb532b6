-- The `sas2` catalogue, continued: the functions that have nothing to do with zoning.

local basis = require "sas2.lib.basis"

local define, T, C, R, A = basis.define, basis.T, basis.C, basis.R, basis.A
local SMP_UTILS, LIBSAS = "smp_utils", "Linux libsas"
local SEAGATE, REFLECTOR = "Seagate's SCSI Commands Reference Manual", "T10 reflector, May 2006"

define("G2", "phy.vacant", T, "REPORT PHY ERROR LOG of a vacant phy gets 16h", "T10 06-304r2")
define("G2", "phy.vacant-elsewhere", A, "so does every other function that names a vacant phy")
define("G3", "report.echo", R, "a response repeats the phy and the index that were asked for")
define("G3", "report.change-count", C,
  "all reports give the same change count while nothing changes", "illumos")
define("G4", "function.general-settings", R,
  "a setting that CONFIGURE GENERAL selects and the device takes shows in REPORT GENERAL, and "
    .. "the others stay")
define("G4", "general.later-settings", A,
  "the same holds for the power done timeout, the SSP connect time and the delay of an open",
  SMP_UTILS)
define("G5", "access.phy-reports", A, "functions 11h to 14h hide a phy as DISCOVER does")
define("G5", "access.phy-writes", A,
  "PHY TEST FUNCTION and CONFIGURE PHY EVENT need the access that PHY CONTROL needs")
define("G6", "gpio.size", A, "READ GPIO REGISTER gives as many registers as were asked for",
  SMP_UTILS)

define("H1", "link.change-counts", C,
  "a link that goes down or comes up moves the expander's change count and the phy's", LIBSAS)
define("H2", "errors.stop-at-maximum", T, "the counts of the error log stop at their maximum",
  REFLECTOR)
define("H2", "events.wrap", T, "the counts of phy events wrap", REFLECTOR)
define("H2", "errors.clear", R, "CLEAR ERROR LOG zeroes that phy's counts, and no other phy's")
define("H3", "link.disable", C,
  "a disabled phy shows rate 1 and no device, until a link reset or hard reset enables it",
  "smp_utils and Linux libsas")
define("H4", "link.reason", A, "the reason is 3 after a link reset, and 2 after a hard reset",
  SEAGATE)
define("H5", "rate.zero-keeps", C, "a rate of 0 keeps the programmed rate",
  "smp_utils and " .. SEAGATE)
define("H5", "rate.programmed", R, "an accepted rate shows in DISCOVER, for that phy only")
define("H5", "rate.order", R, "a minimum rate above the maximum is refused")
define("H6", "control.pathway-timeout", R, "the pathway timeout changes only with its update bit")
define("H6", "control.device-name", C, "the attached device name is ignored without operation 9",
  SMP_UTILS)
define("H6", "control.power-conditions", A,
  "each control of a phy power condition changes that condition only, and 0 keeps it", SMP_UTILS)
define("H7", "control.affiliation", A, "CLEAR AFFILIATION is refused where there is none")
define("H7", "control.port-selection", A, "a port selection signal on a phy without SATA gets 12h")
define("H8", "sata.report", C,
  "REPORT PHY SATA of a SATA device is accepted, and its FIS starts with 34h", LIBSAS)
define("H8", "sata.address", C, "its STP address is the attached address of DISCOVER",
  "Linux's own SMP target")
define("H8", "sata.not-sata", A, "REPORT PHY SATA of a SAS device gets 12h")

define("T1", "routes.indexes", C,
  "each table phy has the route indexes that REPORT GENERAL states, and one past them gets 11h",
  "smp_utils and Linux libsas")
define("T1", "routes.read-back", C,
  "a route entry reads back as it was written: the whole address, and the disable bit",
  "smp_utils and Linux libsas")
define("T1", "routes.others-stay", R, "writing a route entry changes no other, on any phy")
define("T2", "routes.table-only", A, "a route entry of a phy without table routing gets 11h")
define("T2", "routes.self-configuring", A,
  "a self-configuring expander does not say that its route table is externally configurable")

define("V1", "events.sources", C,
  "the sources that CONFIGURE PHY EVENT sets show in REPORT PHY EVENT, for that phy only",
  SMP_UTILS)
define("V1", "events.thresholds", A, "so does the threshold of a peak value detector", SMP_UTILS)
define("V1", "events.listed", A, "those sources show in REPORT PHY EVENT LIST too")
define("V1", "events.clear-peaks", C, "CLEAR PEAKS zeroes that phy's peaks, and no other phy's",
  SMP_UTILS)
define("V2", "list.indexes", C,
  "the indexes of a numbered list start at 1, and first index 0 gives no descriptors", SMP_UTILS)
define("V2", "list.last-index", A,
  "the last index that a numbered list names is that of its last descriptor")
define("V3", "events.unknown-source", R,
  "a source that no revision assigns gets 17h, and nothing is set")
define("V3", "events.incomplete-list", R, "a count above what the frame holds gets 06h")

define("X1", "test.link-down", C, "a phy test takes the link down until it is stopped", SMP_UTILS)
define("X1", "test.unknown-function", R, "an unknown phy test function gets 14h")
define("X1", "test.second-start", R, "a start gets 15h just while a test is running on that phy")

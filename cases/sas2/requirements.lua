-- The `sas2` catalogue. The ratified text was not read: each rule states what it rests on.

local basis = require "sas2.lib.basis"

local define, T, C, R, A = basis.define, basis.T, basis.C, basis.R, basis.A

define("F0", "function.accepted", C, "a valid request for a function of the profile is accepted",
  "smp_utils, examples/zoning_ex.sh; Linux libsas, sas_host_smp.c")
define("F1", "framing.frame-type", C, "every response starts with 41h",
  "smp_utils, smp_rep_general.c; Linux libsas, sas_host_smp.c")
define("F1", "framing.function-echo", C, "every response repeats the function code",
  "smp_utils, smp_rep_general.c; Linux libsas, sas_host_smp.c")
define("F2", "framing.response-size", C, "every response is whole dwords, 8 to 1032 bytes",
  "smp_utils, smp_lib.c and manual of smp_discover_list")
define("F2", "framing.response-crc", C, "every response ends with a right CRC",
  "illumos, smp_frames.h (the field, not its value)")
define("F3", "framing.response-length", C,
  "RESPONSE LENGTH agrees with an accepted, untruncated response", "smp_utils, smp_lib.c")
define("F3", "framing.fixed-size", C,
  "an accepted response holds its whole layout, and an empty one holds nothing",
  "illumos, smp_frames.h; smp_utils, smp_lib.c")
define("F3", "framing.list-length", C, "descriptor count times descriptor length fills the frame",
  "smp_utils, smp_discover_list.c")
define("F3", "framing.one-source-list", A,
  "a list whose count or descriptor length has one source agrees with its frame in the same way",
  "smp_utils; illumos differs")
define("F4", "framing.unknown-function", C, "a function that is not supported gets 01h",
  "Linux's own SMP target")
define("F5", "framing.request-length", R, "a frame that disagrees with its REQUEST LENGTH gets 03h")
define("F6", "framing.sas11-accepted", C,
  "a SAS-1.1 function at its SAS-1.1 size, with REQUEST LENGTH 00h, is accepted",
  "illumos libsmp, sas2_functions.c; smp_utils, smp_lib.c")
define("F6", "framing.sas11-size", R,
  "a SAS-1.1 request is answered at the SAS-1.1 size, with RESPONSE LENGTH 00h")
define("F6", "framing.long-response", C, "a SAS-2 device sets LONG RESPONSE",
  "smp_utils, manual of smp_rep_general")
define("F7", "framing.allocation", R, "a response stays within a nonzero allocation")
define("F7", "framing.small-allocation", R, "a small allocation is not an error")
define("F7", "framing.truncated-length", A, "a truncated response gives its full RESPONSE LENGTH")
define("F8", "framing.bad-crc-ignored", R, "a request with a bad CRC has no response and no effect")
define("F8", "framing.bad-size-ignored", R,
  "a request under 8 or over 1032 bytes has no response and no effect")
define("F8", "framing.bad-type-ignored", A,
  "a frame of a type other than 40h has no response and no effect")
define("F8", "framing.answered", R, "a sound request is answered, also after a discarded one")
define("F9", "refusal.no-effect", R, "a refused request changes nothing")
define("F9", "refusal.list-no-effect", A, "the valid descriptors of a refused list change nothing")
define("F10", "framing.reserved-zero", A, "response bits that no known revision assigns are zero")
define("F11", "function.busy-ends", R,
  "a function stops being BUSY within 5 s, or within the time that --patience gives")
define("F11", "function.never-busy", A,
  "REPORT GENERAL and DISCOVER are never BUSY, since hosts do not retry them")
define("F12", "function.abilities-stay", R,
  "the phys, zone groups, zoning, saving and presence that a device offers do not change in a run")

define("L1", "lock.reported", C,
  "an accepted ZONE LOCK shows in ZONE LOCKED, the active zone manager and the inactivity limit",
  "smp_utils, smp_zone_lock.c and smp_rep_general.c")
define("L2", "lock.credentials", R,
  "the password, physical presence, or access to group 2 with zoning enabled is enough to lock")
define("L2", "lock.no-rights", R, "with zoning enabled, a sender with no right to lock gets 21h")
define("L2", "lock.no-rights-unzoned", A,
  "with zoning disabled, a sender with no right to lock gets 21h")
define("L3", "lock.relock", R, "the active zone manager may lock again")
define("L3", "lock.relock-keeps-shadow", A, "locking again keeps the loaded shadow values")
define("L4", "lock.exclusive", R, "anyone else who tries to lock gets 23h, and the lock stays")
define("L4", "lock.refusal-names-holder", A, "that refusal names the active zone manager")
define("L5", "lock.required", T, "a load, activate or unlock gets 23h while unlocked",
  "T10 06-289r4")
define("L5", "lock.holder-only", T, "only the active zone manager may load, activate or unlock",
  "T10 06-289r4")
define("L6", "lock.load-is-shadow", C, "a load changes shadow values and no current value",
  "smp_utils, manual of smp_ena_dis_zoning and examples/zoning_ex.sh")
define("L7", "lock.activate", C, "ZONE ACTIVATE makes every shadow value current",
  "smp_utils, manual of smp_zone_activate")
define("L7", "lock.activate-repeats", R,
  "the lock outlasts an activation, and load and activate may repeat")
define("L8", "lock.unactivated-dropped", R,
  "values loaded and not activated never become current")
define("L8", "lock.activated-stays", R, "activated values outlast the unlock")
define("L8", "lock.activated-survives-expiry", A, "activated values outlast an expiry")
define("L9", "lock.activate-required", C,
  "ACTIVATE REQUIRED gets 24h, and the lock stays, until there is an activation under this lock",
  "smp_utils, manual of smp_zone_unlock")
define("L10", "lock.expiry", C,
  "the lock expires after its limit, in 100 ms units, and no earlier; 0 is no limit",
  "smp_utils, manual of smp_zone_lock")
define("L10", "lock.timer-restarts", R, "the holder's lock, load or activate restarts the timer")
define("L10", "lock.timer-ignores-others", A,
  "reports and other senders' requests do not restart the timer")
define("L11", "lock.configuring", A,
  "ZONE CONFIGURING and CONFIGURING are one from the first load to the unlock or expiry")
define("L12", "lock.unlock", T, "an accepted ZONE UNLOCK frees the expander for any initiator",
  "T10 06-289r4")

define("N1", "change-count.expected", C,
  "an expected change count of 0 or the current count passes, and any other gets 04h",
  "smp_utils, manual smp_utils(8), --expected")
define("N2", "change-count.moves", R, "an activated change moves the change count by the unlock")
define("N3", "change-count.never-zero", R, "the change count is never 0, also when it wraps")

define("P1", "permission.fixed-groups", C,
  "group 1 reaches all groups and group 0 only group 1; writes there are ignored without error",
  "smp_utils, examples/permf_8i9t.txt and permf_t10annex.txt")
define("P2", "permission.reserved-groups", C,
  "groups 4 to 7 reach only group 1; writes there are ignored without error",
  "smp_utils, examples/permf_8i9t.txt and t10annex_zoning_ex.sh")
define("P2", "permission.management-groups", A, "entries among groups 2 and 3 are writable")
define("P3", "permission.row-and-column", C,
  "each descriptor sets its row and its column, in ascending order, and nothing else",
  "smp_utils, manual of smp_conf_zone_perm_tbl")
define("P4", "permission.report", T,
  "a report echoes its request, keeps to the count and the table's size, and pages consistently",
  "T10 06-203r6")
define("P5", "permission.every-group", R,
  "every group can be written and read back, a full frame at a time too")
define("P6", "permission.incomplete-list", R, "a count above what the frame holds gets 06h")
define("P7", "permission.write-range", R, "a write that runs past the last group is refused")
define("P7", "permission.write-range-code", A, "a write past the last group gets 25h")
define("P7", "permission.report-range", R, "a report from past the last group has no descriptors")
define("P7", "permission.report-range-code", A, "a report from past the last group gets 28h")
define("P8", "permission.symmetric", T, "every table is symmetric: ZP[x,y] equals ZP[y,x]",
  "T10 05-144r6")

define("Z1", "phy.load", C,
  "a load sets the group and writable flags of its phys, shadow and then current, and no others",
  "smp_utils, manuals of smp_conf_zone_phy_info and smp_zone_activate")
define("Z2", "phy.range", R, "a phy at or past NUMBER OF PHYS gets 10h, in every function")
define("Z2", "phy.list-range", A, "DISCOVER LIST from a phy at or past NUMBER OF PHYS gets 10h")
define("Z3", "phy.incomplete-list", R, "a count above what the frame holds gets 06h")
define("Z4", "phy.group-range", R, "a zone group that the device lacks is refused")
define("Z4", "phy.group-range-code", A, "a zone group that the device lacks gets 25h")
define("E1", "enable.values", C,
  "1 enables zoning, 2 disables it and 0 changes nothing, and every report agrees",
  "smp_utils, manual of smp_ena_dis_zoning")
define("E1", "enable.unknown-value", R, "the value 3 gets 22h")
define("E2", "enable.keeps-configuration", R, "disabling zoning keeps the table and the groups")

define("S1", "save.targets", C,
  "SAVE 0 writes shadow values, 1 saved values, 2 shadow and if possible saved, 3 both",
  "smp_utils, manual of smp_conf_zone_perm_tbl, --save")
define("S2", "save.unsupported", R, "where saving is not supported, SAVE 1 and 3 get 27h, 2 passes")
define("S3", "save.power-cycle", C, "a power cycle makes the saved, else default, values current",
  "smp_utils, examples/README and zoning_ex.sh")
define("S3", "save.power-cycle-unlocks", R, "nothing is locked after a power cycle")
define("S4", "save.defaults-fixed", R, "default values never change")

define("M1", "access.discover", C,
  "DISCOVER gives 16h for just the phys out of the sender's reach, unless IGNORE ZONE GROUP is set",
  "smp_utils, manual of smp_discover, --ignore")
define("M1", "access.unzoned-hides-nothing", R, "with zoning disabled, zoning hides no phy")
define("M2", "access.discover-list", C, "DISCOVER LIST hides the same phys as DISCOVER",
  "smp_utils, manual of smp_discover_list, --filter")
define("M3", "access.configure-general", R, "CONFIGURE GENERAL needs access to group 2, else 20h")
define("M3", "access.phy-control", R,
  "PHY CONTROL of an unreachable phy needs access to group 2, else 20h or 16h")
define("M3", "access.zoned-broadcast", R, "ZONED BROADCAST needs access to group 3, else 20h")
define("M4", "discover.echo", C, "DISCOVER names the phy that was asked for",
  "Linux libsas, sas_host_smp.c")
define("M4", "discover.list-agrees", C,
  "both DISCOVER LIST formats agree with DISCOVER, from any first phy and at any page size",
  "smp_utils, smp_discover_list.c and its manual")
define("M5", "discover.unknown-type", R, "an unknown descriptor type gets 18h")
define("M5", "discover.unknown-filter", R, "an unknown phy filter gets 19h")
define("M5", "phy.unknown-operation", R, "an unknown phy operation gets 13h")

define("W1", "password.change-rights", R,
  "the old password or physical presence, and nothing less, changes the password")
define("W1", "password.change-rights-code", A, "a change without that right gets 21h")
define("W1", "password.no-lock-needed", A, "changing the password needs no lock")
define("W1", "password.takes-effect", R, "the new password works at once, and the old one does not")
define("W1", "password.all-bytes", R, "all 32 bytes of the password count")
define("W2", "password.disable", C, "the password can be disabled only with physical presence",
  "smp_utils, manual of smp_conf_zone_man_pass")
define("W2", "password.disable-code", A, "disabling it without presence gets 26h or 29h")
define("W2", "password.disabled-never-matches", A, "a disabled password matches nothing")
define("W3", "password.report-rights", R,
  "with zoning enabled, a sender with neither presence nor access to group 2 gets 21h or 26h")

define("R1", "priority.one-of", R, "a request with several faults gets the result of one of them")
define("R2", "priority.length-first", T, "03h outranks every other result", "T10 06-304r2")
define("R3", "priority.lock-first", R, "23h outranks 04h and 24h")
define("R4", "priority.order", A, "every other pair of results keeps the order of its table")

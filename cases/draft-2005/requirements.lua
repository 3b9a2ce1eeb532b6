-- The `draft-2005` catalogue: every normative statement of T10 05-144r6, in our own words.
-- The document numbers three clauses 4.1.3 and two 4.1.7; a word after the number tells them apart.

local ELECTION, DISCOVERY = "4.1.3 (election)", "4.1.3 (discovery)"
local REASSIGNMENT = "4.1.3 (reassignment)"
local ROUTES, SOURCE = "4.1.7 (route table)", "4.1.7 (source check)"
local GENERAL, DISCOVER = "10.4.3.3", "10.4.3.5"
local PHY_ZONE, CONFIGURE, REPORT, ROUTE_REPORT = "10.4.3.12", "10.4.3.13", "10.4.3.14", "10.4.3.15"
local FUNCTIONS = { PHY_ZONE, CONFIGURE, REPORT, ROUTE_REPORT }

local OUR_DUTY = "it binds the initiator, not the expander; the harness obeys it"

---@param id string
---@param clauses string[]
---@param text string
---@param notes? { ruling?: string, level?: string, unobservable?: string }
local function define(id, clauses, text, notes)
  notes = notes or {}
  requirement(id) {
    rule = clauses[1]:match("^%S+"),
    basis = "proposal",
    source = "T10 05-144r6",
    document = "05-144r6",
    clauses = clauses,
    text = text,
    ruling = notes.ruling,
    level = notes.level,
    unobservable = notes.unobservable,
  }
end

---A rule of SAS-1.1, which the document builds on and does not repeat.
---@param id string
---@param text string
local function inherit(id, text)
  requirement(id) {
    rule = "SAS-1.1",
    basis = "recalled",
    source = "model-recalled from SAS-1.1, not checked against its text",
    text = text,
  }
end

define(
  "function.accepted",
  { "4.1.5", "3.1.260", "4.1.6", DISCOVER, table.unpack(FUNCTIONS) },
  "a zoning expander accepts a valid request for DISCOVER and for each of the four new functions",
  {
    ruling = "The codes are open. Unless set, they are 03h REPORT ZONE PERMISSION, 14h REPORT ZONE "
      .. "ROUTE TABLE, 8Ah CONFIGURE PHY ZONE and 8Bh CONFIGURE ZONE PERMISSION. An expander "
      .. "without route indexes need not have the route report.",
  }
)
define("framing.frame-type", FUNCTIONS, "every response starts with 41h")
define(
  "framing.function-echo",
  { GENERAL, table.unpack(FUNCTIONS) },
  "every response repeats the function code",
  { ruling = "Table 9 prints 10h for REPORT GENERAL; it is 00h." }
)
define("framing.response-size", { REPORT }, "every response is whole dwords, 8 to 1032 bytes")
define("framing.response-crc", FUNCTIONS, "every response ends with a right CRC")
define(
  "framing.fixed-size",
  { GENERAL, DISCOVER, PHY_ZONE, CONFIGURE },
  "an accepted response holds its whole layout, and an empty one holds nothing",
  { ruling = "Frames have no length bytes, as in SAS-1.1." }
)
define(
  "framing.list-length",
  { REPORT, ROUTE_REPORT },
  "the descriptor count of a report fills its frame"
)
define(
  "framing.request-header",
  FUNCTIONS,
  "a request starts with 40h and its function's code",
  { unobservable = OUR_DUTY }
)
inherit("framing.answered", "a sound request is answered")
inherit("framing.request-length", "a request too short for its function gets 03h")
inherit("framing.bad-crc-ignored", "a request with a bad CRC has no response and no effect")

define(
  "general.zones",
  { GENERAL, "3.1.260", "3.1.261", "4.1.1", "4.1.5" },
  "a zoning expander reports 3 to 128 zones",
  { ruling = "NUMBER OF ZONES takes all of byte 8, so that it can hold 128." }
)
define("general.legacy-zones", { GENERAL }, "an expander without zoning reports no zones", {
  level = "warn",
  ruling = "An expander beyond an untrusted phy that is no SMP initiator has no zoning.",
})
define(
  "general.groups",
  { GENERAL, "4.1.2.1" },
  "a phy can be in group 0, group 127, or any group from 1 to NUMBER OF ZONES less 2"
)
define(
  "general.smallest-table",
  { "3.1.261" },
  "a subsystem uses only as many zones as its smallest expander has",
  { unobservable = OUR_DUTY }
)
define(
  "general.self-configuring",
  { "4.1.8", ROUTES },
  "a zoning expander configures its own route table, and does not offer it as configurable"
)
define(
  "general.configuring",
  { "3.1.270", "4.1.8" },
  "self-discovery after a change needs no host, and comes to an end",
  { ruling = "No time is given. It may take five seconds." }
)
define(
  "general.status",
  { GENERAL },
  "SUPERVISING STATUS is 0 on an expander that is not the active supervisor, and never reserved",
  { ruling = "Table 10 has no code for an active supervisor at rest: 0, 2 and 3 all pass." }
)

define(
  "access.unknown-function",
  { "4.1.4", CONFIGURE, REPORT, ROUTE_REPORT },
  "without ACCESS ZONE MANAGEMENT, the permission and zone route functions get 01h",
  { ruling = "10.4.3.14 names CONFIGURE ZONE PERMISSION where it means the report." }
)
define(
  "access.phy-zone-refused",
  { PHY_ZONE, "4.1.5", "4.1.4" },
  "without ACCESS ZONE MANAGEMENT, CONFIGURE PHY ZONE gets 01h or 02h"
)
define(
  "access.phy-zone-unknown",
  { PHY_ZONE, "4.1.4" },
  "without ACCESS ZONE MANAGEMENT, CONFIGURE PHY ZONE gets 01h rather than 02h",
  {
    level = "warn",
    ruling = "4.1.4 and 10.4.3.12 give 01h, and 4.1.5 gives 02h: 01h is right, and "
      .. "02h only warns.",
  }
)
define(
  "access.active-only",
  { "4.1.5", "4.1.6", "3.1.268" },
  "a change from a supervisor that is not the active one gets 02h",
  { ruling = "No result is given: it is 02h." }
)
define(
  "access.no-effect",
  { "4.1.5", "4.1.2.1", PHY_ZONE, CONFIGURE },
  "a change from anyone but the active supervisor is not carried out"
)
define("access.reports", { "4.1.4" }, "any supervisor, active or not, may read both zone reports")
define(
  "access.sas11",
  { "4.1.8", DISCOVER },
  "any host may use REPORT GENERAL, DISCOVER and REPORT ROUTE INFORMATION"
)

define(
  "discover.visible",
  { "4.1.5", "4.1.8" },
  "DISCOVER is accurate for a phy that the sender's group may reach"
)
define(
  "discover.hidden",
  { "4.1.4", "4.1.5", "4.1.8", DISCOVERY, DISCOVER },
  "DISCOVER shows no device on a phy that the sender's group may not reach",
  { ruling = "The phy is called both disabled and inactive: link rates 0h and 1h both pass." }
)
define("discover.hidden-zone", { DISCOVER }, "all zone information of a hidden phy reads as zero")
define("discover.hidden-count", { "4.1.8" }, "PHY CHANGE COUNT of a hidden phy reads as zero")
define("discover.phy-count", { "4.1.8" }, "PHY CHANGE COUNT of a visible phy counts its changes")
define(
  "discover.expander-count",
  { "4.1.8" },
  "EXPANDER CHANGE COUNT moves with a change that the sender's group is told of",
  { ruling = "Whether it also moves with a hidden change is free." }
)
define(
  "discover.physical",
  { DISCOVERY, "4.1.5", DISCOVER },
  "with NO ZONE MASKING, the active supervisor sees every phy, whatever its own group",
  {
    ruling = "The text gives physical discovery for both values: 1 is physical and 0 logical. The "
      .. "bit has no position: it is bit 0 of byte 8. What other senders get with it is free.",
  }
)
define(
  "discover.phy-control",
  { "4.1.4" },
  "PHY CONTROL of a hidden phy is refused",
  { ruling = "No result is given: any refusal passes." }
)
define(
  "discover.route-information",
  { "4.1.4", "4.1.8" },
  "REPORT ROUTE INFORMATION shows just the entries that the sender's group may reach",
  { ruling = "A hidden entry may be refused, or shown without its address." }
)
define(
  "discover.configure-route",
  { "4.1.4" },
  "CONFIGURE ROUTE INFORMATION changes only entries that the sender's group may reach",
  { unobservable = "zoning expanders configure their own tables, so no group can change an entry" }
)

define(
  "phy-zone.reported",
  { DISCOVER, "4.1.5", "4.1.2.1", "4.1.6", PHY_ZONE },
  "DISCOVER shows a phy's group, priority, TRUSTED and SOURCE CHECK as soon as they are set",
  {
    ruling = '"Bit 48" means byte 48. The tables leave the bits unclear: ZONE VIOLATION is bit 6, '
      .. "SOURCE CHECK bit 5, TRUSTED bit 4 and the priority bits 3-0, in the descriptor too.",
  }
)
define(
  "phy-zone.range",
  { PHY_ZONE },
  "CONFIGURE PHY ZONE sets none, one or many phys from its first index, and no others",
  { ruling = "The list of 2-byte descriptors is padded to a dword." }
)
define("phy-zone.atomic", { "4.1.6" }, "a CONFIGURE PHY ZONE that is refused sets no phy")
define("phy-zone.in-effect", { "4.1.6" }, "a phy's new group decides the very next OPEN")
define(
  "phy-zone.broadcast",
  { PHY_ZONE, "4.1.5" },
  "CONFIGURE PHY ZONE causes a BROADCAST (CHANGE) of source group 127",
  { ruling = "4.1.5 says the affected groups, and 10.4.3.12 all of them: it is all." }
)

define(
  "permission.group-0",
  { "4.1.2.2", "4.1.2.1", "4.1.2.3" },
  "row and column 0 permit only group 127, whatever is written",
  { ruling = "A write to a fixed entry may be refused or ignored." }
)
define(
  "permission.group-127",
  { "4.1.2.2", "4.1.2.1", "4.1.2.3" },
  "row and column 127 permit every group, whatever is written",
  {
    ruling = "The most significant bit of a row stands for group 127. Entries of groups that the "
      .. "expander lacks are not judged.",
  }
)
define(
  "permission.single",
  { CONFIGURE, "4.1.5" },
  "SET SINGLE gives its entry the new value, and leaves all other pairs alone"
)
define(
  "permission.symmetric",
  { CONFIGURE, "4.1.2.2", "4.1.5" },
  "SET SINGLE gives the mirror entry the same value",
  { ruling = "The expander need not make a batch symmetric." }
)
define(
  "permission.batch",
  { CONFIGURE, "4.1.5" },
  "SET BATCH writes 0 to 63 rows from its first index, and leaves all other pairs alone"
)
define("permission.operation", { CONFIGURE }, "OPERATION chooses between single and batch", {
  ruling = "The BATCH bit is ignored. Table 15 leaves the bits of byte 9 unclear: BATCH is bit 2 "
    .. "and UPDATE COMPLETE bit 1.",
})
define(
  "permission.set-priority",
  { CONFIGURE, GENERAL, "4.1.8" },
  "OPERATION 0 to 3 sets the expander's supervising priority, and no permission",
  {
    ruling = "The priority has 2 bits in tables 1 and 16 and 4 elsewhere: it is a 4-bit field that "
      .. "OPERATION sets to 0 to 3.",
  }
)
define(
  "permission.broadcast",
  { CONFIGURE, "4.1.5", REPORT },
  "UPDATE COMPLETE causes a BROADCAST (CHANGE) to the groups whose permissions changed"
)
define(
  "permission.batch-symmetry",
  { CONFIGURE, "4.1.5" },
  "the supervisor keeps the table symmetric when it writes batches",
  { unobservable = OUR_DUTY }
)
define(
  "permission.unused-fields",
  { CONFIGURE },
  "a request has at most 63 rows, none with SET SINGLE, and zeros in what its mode does not use",
  { unobservable = OUR_DUTY }
)

define(
  "report.rows",
  { REPORT, "4.1.5" },
  "REPORT ZONE PERMISSION gives consecutive rows from the index that it echoes, no more than asked"
)
define("report.limit", { REPORT }, "a permission report holds at most 63 rows")
define(
  "report.configuring",
  { REPORT },
  "CONFIGURING clears once an update is complete",
  { ruling = "Table 20 leaves its position unclear: it is bit 0 of byte 3." }
)

define(
  "update.in-effect",
  { "4.1.6", "4.1.2.2" },
  "once an update is complete on every expander, it decides each OPEN"
)
define(
  "update.no-interruption",
  { "4.1.6" },
  "while zoning is being updated, an OPEN between groups that it does not concern goes through"
)
define(
  "update.open-connections",
  { "4.1.6" },
  "an update disturbs no connection that is open, and no OPEN that is in arbitration",
  { unobservable = "no transport holds a connection open, or an OPEN in arbitration" }
)

define(
  "election.priority",
  { ELECTION, "4.1.8", "3.1.269", GENERAL, "4.1.2.1" },
  "the candidate with the highest priority is the active supervisor",
  { ruling = "A host that is not the supervisor judges by the candidates that it can see." }
)
define(
  "election.address",
  { "4.1.8", ELECTION, GENERAL },
  "among equal priorities, the highest SAS address wins"
)
define(
  "election.expander",
  { "4.1.8", ELECTION, GENERAL },
  "a zoning expander with a nonzero priority is a candidate"
)
define(
  "election.smp-initiator",
  { ELECTION, "3.1.268" },
  "an end device that is no SMP initiator is no candidate",
  {
    ruling = "No message is defined for taking part in the election: the priority of its phy makes "
      .. "an SMP initiator a candidate. That phy need not be trusted, although 3.1.265 says so.",
  }
)
define(
  "election.attached",
  { ELECTION },
  "a phy's priority makes no candidate of a legacy expander, or of a device beyond one"
)
define(
  "election.no-candidate",
  { "4.1.8", ELECTION, GENERAL, "4.1.2.1" },
  "priority 0 is never elected; with no candidate, ACTIVE SUPERVISOR ADDRESS is zero"
)
define(
  "election.fail-over",
  { ELECTION, "4.1.8" },
  "when the active supervisor goes away, the next candidate follows it"
)
define(
  "election.agreed",
  { ELECTION, "3.1.268", "4.1.5", "4.1.8", GENERAL },
  "every expander of the subsystem reports the same active supervisor"
)
define(
  "election.broadcast",
  { ELECTION },
  "a change in an expander's standing as a supervisor causes a BROADCAST (CHANGE)"
)
define(
  "election.poll",
  { ELECTION, DISCOVERY },
  "a newly active supervisor sends REPORT GENERAL to every expander, and discovers the topology",
  { unobservable = "no transport shows SMP between expanders; election.agreed judges its purpose" }
)

define(
  "propagation.added",
  { "4.1.6", "4.1.5", "3.1.269" },
  "when an expander is added, an expander that is the active supervisor sends its table to all"
)
define(
  "propagation.removed",
  { "4.1.6", "4.1.5" },
  "when an expander is removed, an expander that is the active supervisor sends its table to all"
)
define(
  "propagation.busy",
  { "4.1.5", GENERAL },
  "while an expander propagates its table, an update gets 02h"
)
define(
  "propagation.by-end-device",
  { "4.1.5", "4.1.6" },
  "an end device that is the active supervisor sends each update to every expander",
  { unobservable = OUR_DUTY .. ", except where a case needs tables that differ" }
)
define(
  "propagation.propagate-update",
  { "4.1.5" },
  "an expander that is not supervising answers PROPAGATE UPDATE with 02h",
  { unobservable = "no table of the document has that bit, so it cannot be sent" }
)

define(
  "open.untrusted-in",
  { "4.1.4", "4.1.10", "7.8.3", "7.8.1" },
  "an OPEN from an untrusted phy gets that phy's group and supervisor standing, whatever it claims",
  { ruling = "The SUPERVISOR bit of a phy is a nonzero priority." }
)
define(
  "open.trusted",
  { "4.1.4", "4.1.10", "4.1.2.1", "3.1.265" },
  "an OPEN keeps its group and ACCESS ZONE MANAGEMENT across trusted phys"
)
define(
  "open.untrusted-out",
  { "4.1.4", "4.1.2.1", "3.1.266" },
  "an OPEN leaves an untrusted phy with both zone fields zero"
)
define(
  "open.otherwise-unchanged",
  { "7.8.3", "4.1.2.1" },
  "a forwarded OPEN keeps its other fields, and has a right CRC",
  { ruling = "The pathway blocked count and the arbitration wait time may change on the way." }
)

define(
  "zone.direct",
  { "4.1.10", "4.1.2.2" },
  "an OPEN to an attached device goes through just if the table permits the group of its phy"
)
define(
  "zone.table",
  { "4.1.10", "3.1.262", ROUTE_REPORT },
  "a table-routed OPEN goes on just if the table permits the group of its route entry"
)
define(
  "zone.subtractive",
  { "4.1.10" },
  "a subtractively routed OPEN goes on just if the table permits the subtractive port's group"
)
define("zone.group-0", { "4.1.2.1", "4.1.2.3" }, "group 0 opens connections only to group 127")
define("zone.group-127", { "4.1.2.1", "4.1.2.3" }, "group 127 opens connections to every group")
define(
  "zone.smp-port",
  { "4.1.10", "4.1.2.1" },
  "every group reaches the SMP port of every zoning expander"
)
define(
  "zone.legacy",
  { "4.1.1" },
  "devices beyond a legacy expander have the group of the phy at the boundary"
)

define(
  "source.mismatch",
  { SOURCE, "3.1.267", "4.1.2.1", PHY_ZONE },
  "with SOURCE CHECK, an OPEN with another source than IDENTIFY gave is a zoning violation"
)
define("source.match", { SOURCE }, "with SOURCE CHECK, an OPEN with the true source goes through")
define(
  "source.unchecked",
  { "4.1.2.1", PHY_ZONE },
  "without SOURCE CHECK, the source address is not checked"
)
define(
  "source.end-devices-only",
  { SOURCE, "3.1.267" },
  "SOURCE CHECK does nothing on a phy that is attached to an expander"
)
define("violation.source", { SOURCE }, "a failed source check sets ZONE VIOLATION on that phy")
define("violation.zone", { DISCOVER }, "a failed zone check sets ZONE VIOLATION on that phy")
define(
  "violation.only-sender",
  { DISCOVER },
  "ZONE VIOLATION stays clear on a phy that sent no rejection"
)
define(
  "violation.kept",
  { DISCOVER },
  "ZONE VIOLATION stays set until its phy's log is cleared",
  { ruling = "Whether a host that is no supervisor can clear it is free." }
)
define("violation.cleared", { DISCOVER }, "a supervisor's CLEAR ERROR LOG clears ZONE VIOLATION")

define("broadcast.three-times", { "4.1.9" }, "a ZONED BROADCAST frame is sent three times")
define("broadcast.one-event", { "4.1.9" }, "one, two or three identical frames are one event")
define("broadcast.phy-event", { "4.1.9" }, "a phy event is broadcast with the group of that phy")
define(
  "broadcast.frame-received",
  { "4.1.9", "7.8.4", "7.8.1" },
  "a frame received on a trusted phy keeps its type and source group"
)
define(
  "broadcast.trusted-primitive",
  { "4.1.9" },
  "a primitive received on a trusted phy has source group 127"
)
define(
  "broadcast.untrusted-primitive",
  { "4.1.9" },
  "a primitive received on an untrusted phy has the group of that phy"
)
define(
  "broadcast.untrusted-frame",
  { "4.1.2.1", "3.1.266" },
  "the source group in a frame received on an untrusted phy is not believed",
  { ruling = "The frame may be dropped, or count as a primitive." }
)
define(
  "broadcast.by-permission",
  { "4.1.9", "7.8.4" },
  "a broadcast goes to just the ports that its source group may reach"
)
define(
  "broadcast.not-source-port",
  { "4.1.9" },
  "a broadcast does not go back out by any phy of the port that it came by"
)
define(
  "broadcast.wide-port",
  { "4.1.9" },
  "a wide port gets a broadcast on at least one phy",
  { level = "warn" }
)
define(
  "broadcast.frame-inside",
  { "4.1.9", "7.8.4", "4.1.2.1" },
  "a trusted phy sends a broadcast as a frame with its type and source group"
)
define(
  "broadcast.primitive-outside",
  { "4.1.9", "7.8.4", "4.1.2.1" },
  "an untrusted phy sends a broadcast as the primitive of its type, never as a frame"
)

define(
  "reassign.sas-same",
  { REASSIGNMENT },
  "a phy keeps its configuration when the same SAS device comes back"
)
define(
  "reassign.sas-other",
  { REASSIGNMENT },
  "a phy falls to group 0 when a SAS device with another address comes",
  { ruling = "What becomes of the phy's other settings is free." }
)
define(
  "reassign.sata-quick",
  { REASSIGNMENT },
  "a phy keeps its configuration when a SATA device is back before the hot-plug timeout"
)
define(
  "reassign.sata-slow",
  { REASSIGNMENT },
  "a phy falls to group 0 when a SATA device comes after the hot-plug timeout",
  { ruling = "The timeout is taken to be at most one second." }
)
define(
  "reassign.new-device",
  { "4.1.2.3" },
  "a device that is new to the domain starts in group 0",
  { level = "warn" }
)

define(
  "route.self-configured",
  { "4.1.8", "3.1.262", "3.1.270", ROUTES, ROUTE_REPORT },
  "the zone route table of a phy lists every device beyond the expander attached to it"
)
define(
  "route.fields",
  { ROUTE_REPORT, "4.1.5", ROUTES, "3.1.262" },
  "a route entry has the device's type, and the group, TRUSTED and priority of its phy",
  {
    ruling = "Table 23 leaves the bits of byte 1 unclear: the type is bits 7-5, TRUSTED bit 4 and "
      .. "the priority bits 3-0. Of an expander's entry only the type is judged.",
  }
)
define("route.follows-phy-zone", { "4.1.6" }, "a phy's new group reaches the route tables above it")
define("route.follows-topology", { "3.1.270", "4.1.8" }, "a device that is added gets its entry")
define("route.unused-disabled", { ROUTES }, "an entry that routes to no present device is disabled")
define("route.power-on", { ROUTES }, "every route entry is disabled after power on", {
  unobservable = "self-discovery fills the table before a host can look; route.unused-disabled "
    .. "judges the entries that it leaves",
})
define("route.disabled-unused", { ROUTE_REPORT }, "no OPEN is routed by a disabled entry")
define(
  "route.paging",
  { ROUTE_REPORT },
  "a route report echoes phy and index, and gives consecutive entries, no more than asked"
)
define(
  "route.end-of-entries",
  { ROUTE_REPORT },
  "END OF ENTRIES is set in the report that holds the last enabled entry, and in none before it",
  {
    ruling = "Table 22 leaves the bits of byte 11 unclear: CONFIGURING is bit 1 and END OF ENTRIES "
      .. "bit 0. Its value in later reports is free.",
  }
)
define(
  "route.configuring",
  { ROUTE_REPORT },
  "CONFIGURING in a route report clears once the table is up to date"
)

-- The `draft-2006` catalogue: every normative statement of its three documents, in our own words.

local catalogue = require "draft-2006.lib.catalogue"

local OUR_DUTY = catalogue.OUR_DUTY
local NO_WAY_TO_FAIL = { unobservable = "no request is bound to get SMP FUNCTION FAILED" }
local FUNCTIONS, RESULTS = "10.4.3.1", "10.4.3.2"

catalogue.declare_shared()
for _, id in ipairs { "lock.credentials", "lock.reported", "lock.relock", "lock.activate" } do
  catalogue.borrow(id, catalogue.FIXTURE)
end
catalogue.borrow "priority.one-of"
requirement "framing.never-truncated" {
  rule = "F7",
  basis = "proposal",
  source = "T10 06-203r6 and 06-204r0",
  text = "request byte 2 of the two reports does not shorten their responses",
  ruling = "the byte is reserved there, not an allocation; a request that sets it may be refused",
}

local define, REPORT = catalogue.document("06-203r6", "T10 06-203r6"), "10.4.3.x"

define(
  "permission.supported",
  { FUNCTIONS, REPORT },
  "a zoning expander accepts REPORT ZONE PERMISSION",
  {
    ruling = "the function table leaves the code open and the layouts give 03h, which is "
      .. "the default",
  }
)
define(
  "permission.request-frame",
  { REPORT },
  "the request has type 40h, function 03h and REQUEST LENGTH 01h",
  OUR_DUTY
)
define(
  "permission.response-frame",
  { REPORT },
  "the response has type 41h, the function's code, and a RESPONSE LENGTH that counts its "
    .. "header and descriptors",
  {
    ruling = "table 2 prints the first descriptor at byte 8, over the header; the list "
      .. "starts at byte 16",
  }
)
define(
  "permission.active-values",
  { REPORT },
  "with REPORT SHADOW zero, the rows are the active values"
)
define(
  "permission.shadow-values",
  { REPORT },
  "with REPORT SHADOW one, the rows are the shadow values",
  { ruling = "while the expander is unlocked, its shadow values may be anything" }
)
define(
  "permission.report",
  { REPORT },
  "the descriptors are the rows from the starting index upward, up to the last, however "
    .. "they are paged",
  { ruling = "a response may hold fewer descriptors than were asked for, but at least one" }
)
define(
  "permission.most-descriptors",
  { REPORT },
  "a response holds no more descriptors than the request's maximum"
)
define("permission.echo", { REPORT }, "the response repeats REPORT SHADOW and the starting index")
define("permission.change-count", { REPORT }, "the response has the change count of REPORT GENERAL")
define(
  "permission.zone-locked",
  { REPORT },
  "the response sets ZONE LOCKED just while the expander is locked"
)
define(
  "permission.descriptor",
  { REPORT },
  "a descriptor holds all 128 entries of its row, group 127 first"
)
define(
  "permission.fixed-groups",
  { REPORT },
  "in every descriptor ZP[s,0] is zero and ZP[s,1] is one",
  { ruling = "ZP[1,0] is not judged, because it mirrors ZP[0,1]" }
)
define(
  "permission.report-range",
  { REPORT },
  "a starting index past the end of the table is refused"
)
define(
  "permission.report-range-code",
  { RESULTS, REPORT },
  "that refusal is SOURCE INDEX DOES NOT EXIST",
  { ruling = "the result has no code: 28h by default" }
)
define(
  "permission.length-first",
  { RESULTS },
  "03h outranks every other result of REPORT ZONE PERMISSION",
  { ruling = "SOURCE INDEX DOES NOT EXIST has no rank: it comes after 03h" }
)
define(
  "permission.failed-last",
  { RESULTS },
  "02h ranks below 03h and above acceptance",
  NO_WAY_TO_FAIL
)

define = catalogue.document("06-204r0", "T10 06-204r0")
local ROUTES = { "10.4.3.16" }

define("route.supported", ROUTES, "a zoning expander implements REPORT ZONE ROUTE TABLE")
define(
  "route.any-initiator",
  ROUTES,
  "any initiator may read the route table",
  { ruling = "it takes no lock and no access to a zone group" }
)
define(
  "route.request-frame",
  ROUTES,
  "the request has type 40h, function 14h and REQUEST LENGTH 02h",
  OUR_DUTY
)
define(
  "route.response-frame",
  ROUTES,
  "the response has type 41h, function 14h, and a RESPONSE LENGTH that counts its header "
    .. "and descriptors",
  {
    ruling = "ZONE ROUTE TABLE CONFIGURING is bit 7 of byte 4, and the count is the rest "
      .. "of that byte",
  }
)
define(
  "route.count",
  ROUTES,
  "a response holds no more entries than were asked for, and none past the last index",
  {
    ruling = "it may hold fewer, but at least one; asking for none, or for more than the "
      .. "84 that fit, may be refused",
  }
)
define("route.echo", ROUTES, "the response repeats the phy and the starting index")
define(
  "route.paging",
  ROUTES,
  "the descriptors are the entries from the starting index upward, however they are paged"
)
define(
  "route.phy-range",
  ROUTES,
  "a phy at or past NUMBER OF PHYS gets 10h",
  { ruling = "the document names no result for it; this is that of the other functions" }
)
define(
  "route.index-range",
  ROUTES,
  "an entry that the phy lacks gets ZONE ROUTE INDEX DOES NOT EXIST",
  {
    ruling = "the result has no code: 11h by default. It is for a first index at or past "
      .. "REPORT GENERAL's "
      .. "route indexes, and for a phy without table routing",
  }
)
define(
  "route.length-first",
  ROUTES,
  "03h outranks every other result of REPORT ZONE ROUTE TABLE",
  { ruling = "the document ranks no results: 03h, 10h, 11h" }
)
define(
  "priority.order",
  ROUTES,
  "10h outranks ZONE ROUTE INDEX DOES NOT EXIST",
  { level = "warn", ruling = "the document ranks no results, and this pair is advisory" }
)
define(
  "route.configuring",
  ROUTES,
  "while ZONE ROUTE TABLE CONFIGURING is zero, the table is complete"
)
define(
  "route.configuring-ends",
  ROUTES,
  "ZONE ROUTE TABLE CONFIGURING falls once the table is up to date",
  { level = "warn", ruling = "the document sets no time, so taking over five seconds only warns" }
)
define(
  "route.entries",
  ROUTES,
  "each device past the attached expander has an enabled entry with its address",
  { ruling = "judged on a self-configuring expander, against what DISCOVER finds there" }
)
define(
  "route.disabled",
  ROUTES,
  "an entry that leads to no device has DISABLE EXPANDER ROUTE ENTRY set"
)
define(
  "route.connections",
  ROUTES,
  "connections are routed by the enabled entries and never by a disabled one",
  {
    unobservable = "no function of the profile can disable an entry whose device is there, "
      .. "and a path does not tell why a connection did not open",
  }
)
define(
  "route.device-type",
  ROUTES,
  "an entry has the ATTACHED DEVICE TYPE that DISCOVER gives for its device",
  { ruling = "table 3 is scrambled: the field is bits 6 to 4 of byte 0" }
)
define(
  "route.participating",
  ROUTES,
  "ZONE PARTICIPATING is one for an expander inside the ZPSDS, and zero for a disk",
  { ruling = "the clause that defines it is not at hand: it is taken as DISCOVER's INSIDE ZPSDS" }
)
define("route.proxy-priority", ROUTES, "an entry has the ZONE PROXY PRIORITY of its device", {
  unobservable = "the DISCOVER of this profile has no such field to compare with; "
    .. "route.paging covers its bits",
})
define(
  "route.zone-group",
  ROUTES,
  "an entry has the zone group of the phy that its device is attached to",
  { ruling = "judged inside a ZPSDS, with zoning enabled" }
)

define = catalogue.document("06-289r4", "T10 06-289r4")
local UNLOCK = "10.4.3.xx"

define(
  "unlock.supported",
  { FUNCTIONS, UNLOCK },
  "a zoning expander accepts ZONE UNLOCK from the active zone manager",
  {
    ruling = "REQUEST LENGTH is 01h in table 1 and 00h in the text: 01h. A 12-byte frame "
      .. "marked 00h is free",
  }
)
define(
  "unlock.client-support",
  { UNLOCK },
  "a zone management client can send ZONE UNLOCK",
  OUR_DUTY
)
define(
  "unlock.client-is-manager",
  { UNLOCK },
  "only the active zone manager should send ZONE UNLOCK",
  {
    level = "warn",
    unobservable = "it binds the initiator; the harness departs from it only to test the "
      .. "lock violation",
  }
)
define(
  "unlock.client-unlocks",
  { UNLOCK },
  "the manager unlocks once every activation has succeeded, or a lock timer has expired",
  OUR_DUTY
)
define(
  "unlock.request-frame",
  { UNLOCK },
  "the request has type 40h, function 88h and its REQUEST LENGTH",
  OUR_DUTY
)
define(
  "unlock.extra-bytes",
  { RESULTS },
  "bytes that follow the header of a 04h response are ignored",
  OUR_DUTY
)
define(
  "unlock.response-frame",
  { UNLOCK },
  "the response has type 41h, function 88h and RESPONSE LENGTH 00h"
)
define(
  "lock.unlock",
  { UNLOCK },
  "an accepted ZONE UNLOCK clears ZONE LOCKED, and any manager can then lock"
)
define(
  "unlock.activates-nothing",
  { UNLOCK },
  "ZONE UNLOCK leaves the active values as they are",
  { ruling = "the document gives it no effect on them: that is the work of ZONE ACTIVATE" }
)
local VIOLATION = {
  ruling = "the text says should, but the result and priority tables require it. "
    .. "The result's description covers the loads and ZONE ACTIVATE too",
}
define(
  "lock.required",
  { RESULTS, UNLOCK },
  "an unlock, load or activate gets 21h while unlocked",
  VIOLATION
)
define(
  "lock.holder-only",
  { RESULTS, UNLOCK },
  "an unlock, load or activate gets 21h from anyone but the active zone manager",
  VIOLATION
)
define(
  "change-count.expected",
  { RESULTS, UNLOCK },
  "an expected change count other than the current one gets 04h",
  { ruling = "zero skips the check, as in sas2" }
)
define("priority.length-first", { RESULTS }, "03h outranks 21h and 04h")
define("priority.lock-first", { RESULTS }, "21h outranks 04h")
define(
  "unlock.failed-last",
  { RESULTS },
  "02h ranks below 04h and above acceptance",
  NO_WAY_TO_FAIL
)
define(
  "unlock.broadcast-zoned",
  { UNLOCK },
  "if CONFIGURING was set, each port with access to group 3 gets a ZONED BROADCAST of "
    .. "each group that changed",
  {
    ruling = "it is an SMP request, so it is judged by the Broadcast (Change) that the "
      .. "next expander passes on",
  }
)
define(
  "unlock.broadcast-change",
  { UNLOCK },
  "if CONFIGURING was set, each port without access to group 3 gets a Broadcast (Change)"
)
define(
  "unlock.broadcast-kind",
  { UNLOCK },
  "a port with access to group 3 gets no plain Broadcast (Change) instead",
  {
    level = "warn",
    ruling = "the port's access decides between (a) and (b); sending both is not ruled "
      .. "out, so it warns",
  }
)
define(
  "change-count.moves",
  { UNLOCK },
  "after an activated change and the unlock, the change count has moved",
  {
    ruling = "this is what shows of the two broadcast rules on a path that does not show "
      .. "broadcasts",
  }
)

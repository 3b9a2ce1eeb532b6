-- The `draft-lock-release` catalogue: every normative statement of its document, in our own words.

local catalogue = require "draft-2006.lib.catalogue"

local OUR_DUTY = catalogue.OUR_DUTY
local OVERVIEW, FUNCTIONS, RELEASE = "Overview", "10.4.3.1", "10.4.3.xx"
local NO_LAYOUT =
  "the function has no layout: request and response are 8 bytes, like those of the release"
local NO_CODE = "ZONE LOCK VIOLATION has no code: 21h by default"

catalogue.declare_shared()
catalogue.borrow("permission.report", catalogue.FIXTURE)
catalogue.borrow("priority.one-of", {
  unobservable = "every pair of faults includes a wrong length, which priority.length-first judges",
})

local define =
  catalogue.document("zone-lock-release", "the unnumbered T10 proposal for ZONE LOCK RELEASE")

define(
  "lock.credentials",
  { FUNCTIONS },
  "an unlocked expander accepts ZONE LOCK from a zone management client",
  { ruling = NO_LAYOUT }
)
define(
  "lock.reported",
  { FUNCTIONS },
  "ZONE LOCK sets ZONE LOCKED and registers the sender's address",
  { ruling = "REPORT GENERAL shows the address as the active zone manager" }
)
define(
  "lock.exclusive",
  { OVERVIEW },
  "ZONE LOCK from another client is refused until the release",
  { ruling = "it follows from the expander being open to another lock once ZONE LOCKED is zero" }
)
define(
  "lock.exclusive-code",
  { OVERVIEW },
  "that refusal is ZONE LOCK VIOLATION",
  { level = "warn", ruling = "the document names no result for it, so another only warns" }
)
define(
  "lock.activate",
  { FUNCTIONS },
  "ACTIVATE ZONE LOCKED UPDATE makes the shadow values active",
  { ruling = NO_LAYOUT }
)

define(
  "unlock.supported",
  { RELEASE },
  "a locked expander accepts ZONE LOCK RELEASE from the client that locked it"
)
define(
  "lock.unlock",
  { OVERVIEW, FUNCTIONS },
  "the release clears ZONE LOCKED, and any client can then lock"
)
define(
  "unlock.activates-nothing",
  { OVERVIEW },
  "the release leaves the active values as they are",
  { ruling = "it also ends a procedure that went wrong, and activating is a step of its own" }
)
define(
  "unlock.response-frame",
  { RELEASE },
  "the response has type 41h, function 86h and RESPONSE LENGTH 00h"
)
define(
  "lock.holder-only",
  { RELEASE },
  "a release, load or activate from another client gets ZONE LOCK VIOLATION",
  { ruling = NO_CODE .. ". Loads and the activation are guarded as in draft-2006" }
)
define(
  "lock.required",
  { RELEASE },
  "a release, load or activate gets ZONE LOCK VIOLATION while unlocked",
  { ruling = NO_CODE .. ". Loads and the activation are guarded as in draft-2006" }
)
define(
  "priority.length-first",
  { RELEASE },
  "03h outranks ZONE LOCK VIOLATION",
  { ruling = "the document ranks no results: the violation comes after 03h" }
)

define(
  "unlock.client-support",
  { RELEASE },
  "a zone management client can send ZONE LOCK RELEASE",
  OUR_DUTY
)
define(
  "unlock.client-unlocks",
  { OVERVIEW },
  "the client releases the lock when it has finished, or meets an error",
  OUR_DUTY
)
define(
  "unlock.client-access",
  { RELEASE },
  "only a client with access to group 2 sends ZONE LOCK RELEASE",
  {
    unobservable = "it binds the initiator; with zoning enabled, cases that would need "
      .. "another sender are skipped",
  }
)
define(
  "unlock.request-frame",
  { RELEASE },
  "the request has type 40h, function 86h and REQUEST LENGTH 00h",
  OUR_DUTY
)
define(
  "unlock.timer",
  { OVERVIEW },
  "the client releases the lock when a lock timer expires",
  { unobservable = "the document marks the timer as undecided, and gives it no value or field" }
)

-- Rules of `sas2` about what zoning is for: which connections and broadcasts get through.

local basis = require "sas2.lib.basis"

local define, T, C, R, A = basis.define, basis.T, basis.C, basis.R, basis.A
local PROPOSAL = "T10 05-144r6"

define("O1", "enforce.forbidden", T,
  "with zoning enabled, an OPEN is not passed on if the current ZP[s,d] is zero",
  PROPOSAL)
define("O1", "enforce.permitted", T,
  "with zoning enabled, an OPEN is passed on if the current ZP[s,d] is one",
  PROPOSAL)
define("O1", "enforce.reject", T,
  "a forbidden OPEN gets OPEN_REJECT (ZONE VIOLATION), or any reject while the expander is locked",
  PROPOSAL)
define("O1", "enforce.current-only", T,
  "connections never follow shadow or saved values",
  PROPOSAL)
define("O2", "enforce.disabled", C, "with zoning disabled, zoning rejects no OPEN",
  "LSI's SAS switch guide")
define("O3", "enforce.source-group", T,
  "outside the ZPSDS, an OPEN is in the group of its phy, whatever the frame claims",
  PROPOSAL)
define("O4", "enforce.smp-port", R,
  "the expander's SMP port is in group 1, so every group reaches it")
define("O5", "enforce.forwarded-group", A,
  "a forwarded OPEN carries its source zone group inside the ZPSDS, and zero out of it")
define("O6", "enforce.broadcast", A,
  "a broadcast is passed only to ports whose group can reach its source's group")
define("O7", "enforce.group-kept", A,
  "a phy keeps its group over a link reset if that is persistent or the same device returns")

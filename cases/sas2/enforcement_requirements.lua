-- Rules of `sas2` about what zoning is for: which connections and broadcasts get through.

local SOURCES = {
  proposal = "T10 05-144r6",
  corroborated = "LSI's SAS switch guide",
  recalled = "model-recalled from SAS-2, not checked against its text",
  advisory = "model-recalled from SAS-2 with less confidence",
}

---@param rule string
---@param id string
---@param basis smpcheck.Basis
---@param text string
local function define(rule, id, basis, text)
  requirement(id) {
    rule = rule,
    need = "zoning",
    basis = basis,
    text = text,
    source = SOURCES[basis],
  }
end

define("O1", "enforce.forbidden", "proposal",
  "with zoning enabled, an OPEN is not passed on if the current ZP[s,d] is zero")
define("O1", "enforce.permitted", "proposal",
  "with zoning enabled, an OPEN is passed on if the current ZP[s,d] is one")
define("O1", "enforce.reject", "proposal",
  "a forbidden OPEN gets OPEN_REJECT (ZONE VIOLATION), or any reject while the expander is locked")
define("O1", "enforce.current-only", "proposal",
  "connections never follow shadow or saved values")
define("O2", "enforce.disabled", "corroborated", "with zoning disabled, zoning rejects no OPEN")
define("O3", "enforce.source-group", "proposal",
  "outside the ZPSDS, an OPEN is in the group of its phy, whatever the frame claims")
define("O4", "enforce.smp-port", "recalled",
  "the expander's SMP port is in group 1, so every group reaches it")
define("O5", "enforce.forwarded-group", "advisory",
  "a forwarded OPEN carries its source zone group inside the ZPSDS, and zero out of it")
define("O6", "enforce.broadcast", "advisory",
  "a broadcast is passed only to ports whose group can reach its source's group")
define("O7", "enforce.group-kept", "advisory",
  "a phy keeps its group over a link reset if that is persistent or the same device returns")

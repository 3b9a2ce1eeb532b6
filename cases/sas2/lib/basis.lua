-- Declaring a requirement of `sas2`, with what it rests on.

local SOURCES = {
  recalled = "model-recalled from SAS-2, not checked against its text",
  advisory = "model-recalled from SAS-2 with less confidence",
}

-- By id, or else by the part of it before the dot.
local NEEDS = {
  ["phy.range"] = false,
  ["phy.vacant"] = false,
  ["phy.vacant-elsewhere"] = false,
  ["phy.unknown-operation"] = false,
  ["discover.echo"] = false,
}
for need, names in pairs {
  ["zoning"] = "lock permission phy enable save access password change-count.moves "
    .. "priority.lock-first enforce",
  ["sas-2"] = "change-count discover phy.list-range general events list link.reason "
    .. "control.device-name control.power-conditions report.change-count function.general-settings "
    .. "framing.long-response framing.allocation framing.small-allocation framing.response-length",
} do
  for name in names:gmatch "%S+" do
    NEEDS[name] = need
  end
end

local basis = { T = "proposal", C = "corroborated", R = "recalled", A = "advisory" }

---@param rule string the short label that groups the parts of one rule
---@param id string
---@param mark smpcheck.Basis
---@param text string
---@param source? string where a reader finds it; a corroborated rule must give one
function basis.define(rule, id, mark, text, source)
  if mark == basis.C and (source or "") == "" then
    error(("requirement %s is corroborated, so it needs a source"):format(id), 2)
  end
  local need = NEEDS[id]
  if need == nil then
    need = NEEDS[id:match "^[^.]*"]
  end
  requirement(id) {
    rule = rule,
    basis = mark,
    text = text,
    source = source or SOURCES[mark],
    need = need or nil,
  }
end

return basis

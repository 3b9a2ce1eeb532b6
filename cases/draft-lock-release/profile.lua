local access = require "common.access"
local needs = require "common.needs"
local permissions = require "common.permissions"
local spare = require "common.spare"

local MANAGEMENT_GROUP = 2

---Only a client with access to group 2 may send the release. Without zoning, every client has it.
---@param number integer
---@return smpcheck.Need
local function may_release(number)
  return function(t)
    local initiator = select(number, t:initiators())
    local port = initiator and t.device.zoning_enabled and access.port_of(t, initiator)
    local row = port and spare.row_at_start(t, t.device.phy[port.phys[1]].group)
    if row and not permissions.in_row(row, MANAGEMENT_GROUP) then
      return "an initiator has no access to zone group 2, so it may not release a lock",
        "access to zone group 2 for each initiator",
        number == 1 and t.path.configure and "obstacle" or "rig"
    end
  end
end

needs.configure, needs["two-initiators"] = may_release(1), may_release(2)

-- This lock takes no password, so the usual remedy, a password file, would not help.
function needs.password(t)
  if not t.terms.password_proven then
    return "locking may take access to zone group 2, which the case could cost the harness",
      "zoning disabled at the start, and an initiator attached to this expander"
  end
end

---@type smpcheck.Profile
return {
  survey = require "draft-2006.lib.device",
  needs = needs,
  priorities = require("common.ranks").pairs,
}

local domain = require "common.domain"

local FEWEST_ZONES, MOST_ZONES = 3, 128

---@class smpcheck.Subsystem `t.device` in this profile
---@field expanders smpcheck.Expander[] each also has `zones`, `priority` and `route_indexes`
---@field zones integer those of the smallest expander
---@field supervisor string the active supervisor's address
---@field supervisor_number? integer the initiator that is it

---@type smpcheck.Walk
local WALK = {
  unmasked = "no_zone_masking",
  keep = { "group", "supervising_priority", "trusted", "source_check", "zone_violation" },
  leads_on = function(phy) return phy.trusted end,
  describe = function(general)
    return general.number_of_zones > 0
        and {
          zones = math.max(math.min(general.number_of_zones, MOST_ZONES), FEWEST_ZONES),
          priority = general.supervising_priority,
          route_indexes = general.route_indexes,
        }
      or nil
  end,
}

---An initiator whose address is unknown counts if it may read the table.
---@param t smpcheck.Context
---@param address string
---@return smpcheck.Initiator?
local function find_supervisor(t, address)
  for _, initiator in ipairs { t:initiators() } do
    if
      initiator.address == address
      or not initiator.address and initiator:report_zone_permission():is "ACCEPTED"
    then
      return initiator
    end
  end
end

---@param t smpcheck.Context
---@return smpcheck.Subsystem
local function survey(t)
  local general = t:initiators():report_general()
  if general.number_of_zones == 0 or general.number_of_phys == 0 then
    t:skip("the expander reports no zones or no phys, so it has no zoning; nothing was tested")
  end
  local supervisor = find_supervisor(t, general.active_supervisor)
  local device = {
    expanders = domain.walk(t, supervisor or t:initiators(), WALK),
    zones = MOST_ZONES,
    supervisor = general.active_supervisor,
    supervisor_number = supervisor and supervisor.number,
  }
  for _, expander in ipairs(device.expanders) do
    device.zones = math.min(device.zones, expander.zones)
  end
  return device
end

---@type table<string, smpcheck.Need>
local needs = {}

function needs.supervisor(t)
  if not t.device.supervisor_number then
    return "no initiator of this path is the active supervisor",
      "the highest supervising priority on this initiator's phys"
  end
end

needs.configure = needs.supervisor

needs["two-expanders"] = function(t)
  t:need "expanders"
  if #t.device.expanders < 2 then
    return "no trusted link leads to another zoning expander", "a second zoning expander"
  end
end

---@type smpcheck.Profile
return { survey = survey, needs = needs }

-- Entries of an externally configurable route table.

local phys = require "sas2.lib.phys"

---@class smpcheck.RouteEntry
---@field phy integer
---@field route_index integer

local routes = {
  NO_ADDRESS = ("0"):rep(16),
  ---No device has these, and between them they have each bit set and clear.
  ADDRESSES = { "3123456789abcdef", "cedcba9876543210" },
}

local MOST_TRIES = 64

---@param phy smpcheck.Phy
---@return boolean
function routes.has_table(phy)
  return phy.routing == phys.TABLE_ROUTING
end

---@param t smpcheck.Context
function routes.require_entries(t)
  for _, phy in ipairs(t.device.route_indexes > 0 and t.device.phys or {}) do
    if routes.has_table(phy) then
      return
    end
  end
  t:inapplicable("no phy has route entries")
end

---@param t smpcheck.Context
---@return smpcheck.Phy[]
function routes.table_phys(t)
  t:need "route-table"
  routes.require_entries(t)
  return phys.some(t, "table routing", routes.has_table)
end

---@param entry smpcheck.RouteEntry
---@param more? table
---@return table fields
function routes.request(entry, more)
  local fields = { phy = entry.phy, route_index = entry.route_index }
  for name, value in pairs(more or {}) do
    fields[name] = value
  end
  return fields
end

---@param sender smpcheck.Initiator
---@param entry smpcheck.RouteEntry
---@return string
function routes.describe(sender, entry)
  local report = sender:report_route_information(entry):given "routes.indexes"
  return ("entry %d of phy %d %s, to %s"):format(
    entry.route_index,
    entry.phy,
    report.route_disabled and "disabled" or "enabled",
    report.routed_address
  )
end

---The nearest entry below `index` that routes nothing. Hosts fill a table from its start.
---@param sender smpcheck.Initiator
---@param phy integer
---@param index integer
---@return smpcheck.RouteEntry?
function routes.free_below(sender, phy, index)
  for route_index = index - 1, math.max(index - MOST_TRIES, 0), -1 do
    local entry = { phy = phy, route_index = route_index }
    local report = sender:report_route_information(entry):given "routes.indexes"
    if report.route_disabled or report.routed_address == routes.NO_ADDRESS then
      return entry
    end
  end
end

---@param t smpcheck.Context
---@return smpcheck.RouteEntry, smpcheck.Initiator manager
function routes.free_entry(t)
  t:need("route-table", "configure")
  local list = {}
  for _, phy in ipairs(t.device.phys) do
    if routes.has_table(phy) and phy.device_type == 0 then
      list[#list + 1] = phy
    end
  end
  local id = (list[1] or routes.table_phys(t)[1]).id
  local sender = phys.manager(t, id)
  local entry = routes.free_below(sender, id, t.device.route_indexes)
  return entry or t:skip("the route table is full", "a smaller domain"), sender
end

return routes

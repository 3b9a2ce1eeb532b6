-- Reading a phy's zone route table.

local checks = require "draft-2006.lib.checks"
local domain = require "common.domain"

---@class smpcheck.RouteTable
---@field entries table<integer, smpcheck.Response> by index
---@field enabled table<string, smpcheck.Response> by routed address
---@field text string all its descriptors, to compare two readings
---@field configuring boolean whether any page said so
---@field page smpcheck.Response the first

local routes = { IN_A_FRAME = 84 }

---The phys that must have a route table; those that lead to an expander first.
---@param t smpcheck.Context
---@return integer[]
function routes.table_phys(t)
  local phys, cascaded = {}, 0
  for _, phy in ipairs(t.device.route_indexes > 0 and t.device.phys or {}) do
    if phy.routing == domain.TABLE_ROUTING and phy.device_type > domain.END_DEVICE then
      cascaded = cascaded + 1
      table.insert(phys, cascaded, phy.id)
    elseif phy.routing == domain.TABLE_ROUTING then
      table.insert(phys, phy.id)
    end
  end
  return phys
end

---@param sender smpcheck.Initiator
---@param phy integer
---@param first integer
---@param most integer
---@return smpcheck.Response
function routes.ask(sender, phy, first, most)
  return sender:report_zone_route_table { phy = phy, first_index = first, most_descriptors = most }
end

---@param entry smpcheck.Response
---@return string
function routes.show(entry)
  return ("%s to %s, device type %d, group %d, %sparticipating, proxy priority %d"):format(
    entry.disable_route_entry and "disabled" or "enabled",
    entry.routed_address,
    entry.attached_device_type,
    entry.zone_group,
    entry.zone_participating and "" or "not ",
    entry.zone_proxy_priority
  )
end

---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param phy integer
---@param span? { first: integer, count: integer, page: integer? } by default, the whole table
---@return smpcheck.RouteTable
function routes.read(t, sender, phy, span)
  span = span or { first = 0, count = t.device.route_indexes }
  local index, stop = span.first, math.min(span.first + span.count, t.device.route_indexes)
  local found, lines = { entries = {}, enabled = {}, configuring = false }, {}
  while index < stop do
    local most = math.min(span.page or routes.IN_A_FRAME, stop - index)
    local page = routes.ask(sender, phy, index, most):given "route.supported"
    checks.count(t, page, 1, most, "route.count")
    found.page = found.page or page
    found.configuring = found.configuring or page.zone_route_table_configuring
    for _, entry in ipairs(page.descriptors) do
      found.entries[index], index = entry, index + 1
      if not entry.disable_route_entry then
        found.enabled[entry.routed_address] = entry
      end
    end
    lines[#lines + 1] = page.list_bytes
  end
  found.text = table.concat(lines)
  return found
end

return routes

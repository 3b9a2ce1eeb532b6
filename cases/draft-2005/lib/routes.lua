-- Zone route tables.

local zoning = require "draft-2005.lib.zoning"
local domain = require "common.domain"

local routes = { MOST_IN_A_FRAME = 84 }

---@param t smpcheck.Context
---@param expander smpcheck.Expander
function routes.need_report(t, expander)
  if expander.route_indexes == 0 then
    t:inapplicable("the expander reports no route indexes, so it need not have this report")
  end
end

---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param first integer
---@param most integer
---@return smpcheck.Response
function routes.report(t, port, first, most)
  return zoning.supervisor(t, port.expander):report_zone_route_table {
    phy = port.phys[1],
    first_index = first,
    most_descriptors = math.min(most, port.expander.route_indexes - first),
  }
end

---Entries from index 0 on. It reads a page past END OF ENTRIES, in case that came too soon.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@return smpcheck.Response[]
function routes.read(t, port)
  routes.need_report(t, port.expander)
  local entries, ended = {}, false
  while #entries < port.expander.route_indexes do
    local report = routes.report(t, port, #entries, routes.MOST_IN_A_FRAME)
    if ended and not report:is "ACCEPTED" or #report.descriptors == 0 then
      break
    end
    table.move(report.descriptors, 1, #report.descriptors, #entries + 1, entries)
    if ended then
      break
    end
    ended = report.end_of_entries
  end
  return entries
end

---The enabled entry for an address, and its index.
---@param entries smpcheck.Response[]
---@param address string
---@return smpcheck.Response? entry
---@return integer? index
function routes.find(entries, address)
  for position, entry in ipairs(entries) do
    if not entry.disable_route_entry and entry.routed_address == address then
      return entry, position - 1
    end
  end
end

---Judges that a port's table comes to hold an address, and returns the entry.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param address string
---@param rule? string
---@param group? integer the group that the entry is to get
---@return smpcheck.Response entry
---@return integer index
function routes.await(t, port, address, rule, group)
  local _, entries = domain.eventually(t, function()
    local found = routes.read(t, port)
    local entry = routes.find(found, address)
    return entry and (not group or entry.group == group), found
  end)
  local entry, index = routes.find(entries, address)
  t:check(entry, {
    subject = "the zone route table of " .. domain.name(port),
    response = entries[1],
    expected = "an enabled entry for " .. address,
    got = "none",
  }, rule or "route.follows-topology")
  if group then
    entry:expect({ group = group }, "route.follows-phy-zone")
  end
  return entry, index
end

return routes

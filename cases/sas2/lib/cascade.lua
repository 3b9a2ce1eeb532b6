-- The zoning expanders of a domain, and one manager's changes to all of them.

local dialect = require "common.dialect"
local domain = require "common.domain"
local permissions = require "common.permissions"
local readback = require "common.readback"

local cascade = { REACHES_ALL = 1 }

local FIRST_ORDINARY_GROUP, ENABLE = 8, 1

---@type smpcheck.Walk
local WALK = {
  unmasked = "ignore_zone_group",
  keep = { "zone_group" },
  leads_on = function(phy) return phy.smp_initiator end, -- as every zoning expander is
  describe = function(general)
    return general:is "ACCEPTED"
        and general:get "zoning_supported"
        and { self_configuring = not general.externally_configurable_route_table }
      or nil
  end,
}

---@param t smpcheck.Context
---@return smpcheck.Expander[]
function cascade.found(t)
  return t:remember("cascade", function() return domain.walk(t, t:initiators(), WALK) end)
end

---The same, if there are at least two.
---@param t smpcheck.Context
---@return smpcheck.Expander[]
function cascade.expanders(t)
  return cascade.found(t)[2] and cascade.found(t)
    or t:skip("no other zoning expander is attached", "a cascade of zoning expanders")
end

---Groups that no phy of the domain is in.
---@param t smpcheck.Context
---@return integer ... the highest first
function cascade.spare_groups(t)
  local used, spare = {}, {}
  for _, expander in ipairs(cascade.found(t)) do
    for _, phy in ipairs(expander.phys) do
      used[phy.zone_group] = true
    end
  end
  for group = 127, FIRST_ORDINARY_GROUP, -1 do
    spare[#spare + 1] = not used[group] and group or nil
  end
  return table.unpack(
    spare[3] and spare or t:skip("too few zone groups are unused", "a simpler zoning")
  )
end

---@param sender smpcheck.Initiator
---@param group integer
---@param kind "current"|"shadow"
---@return string row
---@return smpcheck.Response report
function cascade.row(sender, group, kind)
  local report = dialect.report_rows(sender, kind, group, 1)
  report:expect({ descriptor_count = 1 }, "function.accepted")
  return report.list_bytes, report
end

---The fields of a load that sets entries of one row.
---@param sender smpcheck.Initiator
---@param group integer
---@param entries table<integer, boolean>
---@return table
function cascade.row_load(sender, group, entries)
  local row = permissions.edit_row(cascade.row(sender, group, "current"), entries)
  return { first_group = group, descriptors = { row } }
end

---Loads a new group for a port, with its flags as they are.
---@param manager smpcheck.Initiator addressed to the port's expander, which it has locked
---@param port smpcheck.DomainPort
---@param group integer
function cascade.regroup(manager, port, group)
  local descriptors = {}
  for index, id in ipairs(port.phys) do
    local found = manager:discover { phy = id, ignore_zone_group = true }
    descriptors[index] = { phy = id, zone_group = group }
    for _, flag in ipairs(readback.FLAGS) do
      descriptors[index][flag] = found[flag]
    end
  end
  manager:configure_zone_phy_information { descriptors = descriptors }:given()
end

---Locks, lets `load` load, activates and unlocks, all as set-up.
---@param manager smpcheck.Initiator
---@param load fun()
function cascade.commit(manager, load)
  manager:zone_lock():given "lock.credentials"
  load()
  manager:zone_activate():given()
  manager:zone_unlock():given()
end

---Enables zoning everywhere, with the first initiator and the links in the group that reaches all.
---@param t smpcheck.Context
function cascade.enable(t)
  local initiator, expanders = t:initiators(), cascade.expanders(t)
  for _, expander in ipairs(expanders) do
    local manager = domain.via(initiator, expander)
    cascade.commit(manager, function()
      for _, neighbour in ipairs { initiator, table.unpack(expanders) } do
        local port = domain.port(expander, neighbour.address)
        if port then
          cascade.regroup(manager, port, cascade.REACHES_ALL)
        end
      end
      manager:enable_disable_zoning { enable_disable_zoning = ENABLE }:given()
    end)
  end
end

---Whether the link of a port lies inside the ZPSDS, as things stand.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@return boolean
function cascade.is_inside(t, port)
  return domain
    .via(t:initiators(), port.expander)
    :discover { phy = port.phys[1], ignore_zone_group = true }.inside_zpsds
end

---The link from the target down to its neighbour.
---@param t smpcheck.Context
---@return { upper: smpcheck.DomainPort, lower: smpcheck.DomainPort }
function cascade.first_link(t)
  for _, link in ipairs(domain.links(cascade.expanders(t))) do
    if link.upper.expander.is_target then
      return link
    end
  end
  t:skip(
    "no zoning expander is on a table-routing port of the target",
    "a cascade below the target"
  )
end

---Enables zoning everywhere, and gives that link if it then lies inside the ZPSDS.
---@param t smpcheck.Context
---@return { upper: smpcheck.DomainPort, lower: smpcheck.DomainPort }
function cascade.zoned_link(t)
  local link = cascade.first_link(t)
  cascade.enable(t)
  if not cascade.is_inside(t, link.lower) then
    t:skip(
      "the link between the expanders is not inside the ZPSDS",
      "REQUESTED INSIDE ZPSDS at both ends"
    )
  end
  return link
end

---The port of a target on this expander.
---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@return smpcheck.DomainPort
function cascade.target_port(t, expander)
  for _, phy in ipairs(expander.phys) do
    if phy.device_type == domain.END_DEVICE and not phy.smp_initiator and not phy.virtual then
      return (domain.port(expander, phy.attached))
    end
  end
  t:skip("no target is attached to expander " .. expander.address, "a disk on a cascaded expander")
end

return cascade

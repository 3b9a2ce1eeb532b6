-- The supervisor at work: its requests, unused groups, and the configuration of phys.
-- A case has this module to itself, so what it has taken is kept in locals.

local domain = require "common.domain"

---What CONFIGURE PHY ZONE sets. In a options, what is left out stays.
---@class smpcheck.PhyZone
---@field group? integer
---@field supervising_priority? integer
---@field trusted? boolean
---@field source_check? boolean

local zoning = {
  ALL = 127,
  ZONE_FIELDS = { "group", "supervising_priority", "trusted", "source_check" },
  PROPAGATING = 1,
  ---Expanders that the case has cut off, by address.
  absent = {},
}

local SAFE_RANK = 7 -- above any that OPERATION gives an expander, and below some for a rival

---@param t smpcheck.Context
---@return smpcheck.Expander
function zoning.target(t)
  return t.device.expanders[1]
end

---@param t smpcheck.Context
---@return smpcheck.Expander expander the one that the most links lie before; alone, the target
function zoning.farthest(t)
  return t.device.expanders[#t.device.expanders]
end

---@param t smpcheck.Context
---@return smpcheck.Expander[] expanders those that are not cut off
function zoning.expanders(t)
  local present = {}
  for _, expander in ipairs(t.device.expanders) do
    present[#present + 1] = not zoning.absent[expander.address] and expander or nil
  end
  return present
end

---The initiator that the run found to be the active supervisor.
---@param t smpcheck.Context
---@param expander? smpcheck.Expander where its requests go; the target by default
---@return smpcheck.Initiator
function zoning.supervisor(t, expander)
  t:need "supervisor"
  return domain.via(
    (select(t.device.supervisor_number + 1, t:initiators())),
    expander or zoning.target(t)
  )
end

---@param t smpcheck.Context
---@return smpcheck.DomainPort port
---@return smpcheck.DomainPhy first
function zoning.supervisor_port(t)
  local port, first = domain.locate(t.device.expanders, t.device.supervisor)
  return port or t:skip("the supervisor is not attached to an expander that the path reaches"),
    first
end

---Waits until no expander is configuring or propagating.
---@param t smpcheck.Context
---@param observer? smpcheck.Initiator
function zoning.settle(t, observer)
  for _, expander in ipairs(zoning.expanders(t)) do
    local sender = observer and domain.via(observer, expander) or zoning.supervisor(t, expander)
    local _, general = domain.eventually(t, function()
      local found = sender:report_general()
      return not found.configuring and found.supervising_status ~= zoning.PROPAGATING, found
    end)
    general:expect({ configuring = false }, "general.configuring")
  end
end

---@param t smpcheck.Context
---@return integer[] groups those that no phy is in, and every expander has
function zoning.unused_groups(t)
  local used, unused = {}, {}
  for _, expander in ipairs(t.device.expanders) do
    for _, phy in ipairs(expander.phys) do
      used[phy.group] = true
    end
  end
  for group = 1, t.device.zones - 2 do
    unused[#unused + 1] = not used[group] and group or nil
  end
  return unused
end

---Unused groups, taken from both ends of the range so that every bit of a group gets exercised.
---@param t smpcheck.Context
---@param count integer
---@return integer ...
function zoning.groups(t, count)
  local unused, taken = zoning.unused_groups(t), {}
  if #unused < count then
    t:skip(
      ("it takes %d groups that no phy is in"):format(count),
      "more zones, or a simpler zoning"
    )
  end
  for index = 1, count do
    taken[index] = table.remove(unused, index % 2 == 1 and 1 or math.max(#unused - 1, 1))
  end
  return table.unpack(taken)
end

---The physical view of a port's lowest phy.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@return smpcheck.Response
function zoning.look(t, port)
  return zoning.supervisor(t, port.expander):discover { phy = port.phys[1], no_zone_masking = true }
end

---@param base table a response or a phy of the survey
---@param options? smpcheck.PhyZone
---@return smpcheck.PhyZone
function zoning.zone(base, options)
  local zone = {}
  for _, name in ipairs(zoning.ZONE_FIELDS) do
    zone[name] = base[name]
  end
  for name, value in pairs(options or {}) do
    zone[name] = value
  end
  return zone
end

---Sends CONFIGURE PHY ZONE for each run of a port's phys, and does not wait for the domain.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param options smpcheck.PhyZone
---@return smpcheck.PhyZone zone all that the phys should now have
function zoning.write(t, port, options)
  local zone, run = zoning.zone(zoning.look(t, port), options), {}
  for index, id in ipairs(port.phys) do
    run[#run + 1] = zone
    if port.phys[index + 1] ~= id + 1 then
      zoning
        .supervisor(t, port.expander)
        :configure_phy_zone { first_phy = id - #run + 1, descriptors = run }
        :given()
      run = {}
    end
  end
  return zone
end

---Configures a port as a set-up step.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param options smpcheck.PhyZone
function zoning.set(t, port, options)
  local zone = zoning.write(t, port, options)
  zoning.settle(t)
  zoning.look(t, port):expect(zone, "phy-zone.reported")
end

---Raises the supervisor's priority if it is low, so that others can have one too.
---@param t smpcheck.Context
---@return integer priority
function zoning.rank(t)
  local port = zoning.supervisor_port(t)
  local rank = zoning.look(t, port).supervising_priority
  if rank < SAFE_RANK then
    zoning.set(t, port, { supervising_priority = SAFE_RANK })
  end
  return math.max(rank, SAFE_RANK)
end

---Puts the supervisor in the group that reaches every device.
---@param t smpcheck.Context
function zoning.reach_all(t)
  local port, first = zoning.supervisor_port(t)
  if first.group ~= zoning.ALL then
    t:need "configure"
    zoning.set(t, port, { group = zoning.ALL })
  end
end

---A second initiator, as an ordinary host unless the options gives it a priority.
---@param t smpcheck.Context
---@param options? smpcheck.PhyZone
---@return smpcheck.Initiator
---@return smpcheck.DomainPort
function zoning.other(t, options)
  for _, initiator in ipairs { t:initiators() } do
    local port, first = domain.locate(t.device.expanders, initiator.address)
    if initiator.number ~= t.device.supervisor_number and port and not first.trusted then
      local zone = zoning.zone({ supervising_priority = 0 }, options)
      if zone.supervising_priority > 0 then
        zoning.rank(t)
      end
      zoning.set(t, port, zone)
      return initiator, port
    end
  end
  t:skip(
    "no second initiator is attached to an untrusted phy of a zoning expander",
    "--second TARGET"
  )
end

---@param t smpcheck.Context
---@param fits? fun(link: table): boolean
---@return { upper: smpcheck.DomainPort, lower: smpcheck.DomainPort }
function zoning.link(t, fits)
  for _, link in ipairs(domain.links(t.device.expanders)) do
    if not fits or fits(link) then
      return link
    end
  end
  t:skip(
    "no link between two zoning expanders has the routing that this takes",
    "a cascade of expanders"
  )
end

---A legacy expander beyond the boundary, with its phys, and the port that leads to it.
---@param t smpcheck.Context
---@return smpcheck.Expander
---@return smpcheck.DomainPort boundary
function zoning.legacy(t)
  for _, expander in ipairs(t.device.expanders) do
    for _, phy in ipairs(expander.phys) do
      if phy.device_type > domain.END_DEVICE and not phy.trusted and not phy.smp_initiator then
        local legacy = { address = phy.attached, legacy = true }
        zoning.reach_all(t)
        legacy.phy_count = zoning.supervisor(t, legacy):report_general().number_of_phys
        domain.read_phys(zoning.supervisor(t), legacy)
        return legacy, (domain.port(expander, legacy.address))
      end
    end
  end
  t:skip("the domain has no legacy expander", "a SAS-1.1 expander on an untrusted phy")
end

return zoning

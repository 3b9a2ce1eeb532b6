-- The zoning expanders of a domain, found by discovery, and what its exerciser sees of them.

---@class smpcheck.DomainPhy
---@field id integer
---@field device_type integer 0 if nothing is attached
---@field attached? string
---@field attached_phy integer
---@field smp_initiator boolean
---@field ssp_target boolean
---@field sata boolean
---@field virtual boolean
---@field routing integer
---@field [string] any the fields that the profile asked to keep

---@class smpcheck.Expander
---@field address string
---@field is_target boolean
---@field parent? string the expander from which it was found
---@field phy_count integer
---@field phys smpcheck.DomainPhy[] those that are not vacant, in order

---The phys of one expander that are attached to one address.
---@class smpcheck.DomainPort
---@field expander smpcheck.Expander
---@field phys integer[]
---@field address? string what is attached

---@class smpcheck.Walk
---@field unmasked string the DISCOVER flag that shows every phy
---@field keep string[] further DISCOVER fields to keep
---@field leads_on fun(phy: smpcheck.DomainPhy): boolean whether to go to the expander on this phy
---@field describe fun(general: smpcheck.Response): table? its members, or nil if it has no zoning

local domain = { END_DEVICE = 1, SUBTRACTIVE = 1, TABLE_ROUTING = 2 }

local MOST_EXPANDERS = 32
local PATIENCE_MS, PAUSE_MS = 5000, 50
local BROADCAST_MS = 100

---@param sender smpcheck.Initiator
---@param expander { address: string, is_target: boolean? }
---@return smpcheck.Initiator
function domain.via(sender, expander)
  return expander.is_target and sender or sender:at(expander.address)
end

---@param id integer
---@param found smpcheck.Response
---@param keep string[]
---@return smpcheck.DomainPhy
local function describe_phy(id, found, keep)
  local present = found.attached_device_type ~= 0 or found.attached_sata_device
  local phy = {
    id = id,
    device_type = present and math.max(found.attached_device_type, domain.END_DEVICE) or 0,
    attached = present and found.attached_address or nil,
    attached_phy = found.attached_phy,
    smp_initiator = present and found.attached_smp_initiator,
    ssp_target = present and found.attached_ssp_target,
    sata = found.attached_sata_device,
    virtual = found.virtual_phy,
    routing = found.routing_attribute,
  }
  for _, name in ipairs(keep) do
    phy[name] = found[name]
  end
  return phy
end

---Fills in an expander's phys, and its address if that is unknown.
---@param sender smpcheck.Initiator
---@param expander smpcheck.Expander
---@param unmasked? string
---@param keep? string[]
function domain.read_phys(sender, expander, unmasked, keep)
  local request = unmasked and { [unmasked] = true } or {}
  expander.phys = {}
  for id = 0, expander.phy_count - 1 do
    request.phy = id
    local found = domain.via(sender, expander):discover(request)
    if not found:is "PHY_VACANT" then
      expander.address = expander.address or found.address
      table.insert(expander.phys, describe_phy(id, found, keep or {}))
    end
  end
end

---The target, and the zoning expanders that the path reaches from it, nearest first.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param walk smpcheck.Walk
---@return smpcheck.Expander[]
function domain.walk(t, sender, walk)
  local queue, known, expanders = { { is_target = true } }, {}, {}
  for _, place in ipairs(queue) do
    local general = domain.via(sender, place):report_general()
    local expander = #expanders < MOST_EXPANDERS and walk.describe(general)
    if expander then
      expander.address, expander.parent = place.address, place.parent
      expander.is_target, expander.phy_count = place.is_target or false, general.number_of_phys
      domain.read_phys(sender, expander, walk.unmasked, walk.keep)
      expanders[#expanders + 1], known[expander.address or ""] = expander, true
      for _, phy in ipairs(t:has "expanders" and expander.phys or {}) do
        if
          phy.device_type > domain.END_DEVICE
          and not known[phy.attached]
          and walk.leads_on(phy)
          and t:exerciser():reaches(sender, phy.attached)
        then
          queue[#queue + 1] = { address = phy.attached, parent = expander.address }
          known[phy.attached] = true
        end
      end
    end
  end
  return expanders
end

---@param expanders smpcheck.Expander[]
---@param address? string
---@return smpcheck.Expander?
function domain.find(expanders, address)
  for _, expander in ipairs(expanders) do
    if expander.address == address then
      return expander
    end
  end
end

---@param expander smpcheck.Expander
---@param address? string
---@return smpcheck.DomainPort? port
---@return smpcheck.DomainPhy? first its lowest phy
function domain.port(expander, address)
  local phys, first = {}, nil
  for _, phy in ipairs(expander.phys) do
    if address and phy.attached == address then
      phys[#phys + 1], first = phy.id, first or phy
    end
  end
  return first and { expander = expander, phys = phys, address = address }, first
end

---Where an end device is attached, on any of these expanders.
---@param expanders smpcheck.Expander[]
---@param address? string
---@return smpcheck.DomainPort? port
---@return smpcheck.DomainPhy? first
function domain.locate(expanders, address)
  for _, expander in ipairs(expanders) do
    if domain.port(expander, address) then
      return domain.port(expander, address)
    end
  end
end

---Each link between two of the expanders, by its table-routing and its other port.
---@param expanders smpcheck.Expander[]
---@return { upper: smpcheck.DomainPort, lower: smpcheck.DomainPort, subtractive: boolean }[]
function domain.links(expanders)
  local links = {}
  for _, above in ipairs(expanders) do
    for _, below in ipairs(expanders) do
      local upper, down = domain.port(above, below.address)
      local lower, up = domain.port(below, above.address)
      if upper and lower and down.routing == domain.TABLE_ROUTING then
        links[#links + 1] =
          { upper = upper, lower = lower, subtractive = up.routing == domain.SUBTRACTIVE }
      end
    end
  end
  return links
end

---The expanders that lie past a port, the attached one first.
---@param expanders smpcheck.Expander[]
---@param port smpcheck.DomainPort
---@return smpcheck.Expander[]
function domain.beyond(expanders, port)
  local found = { domain.find(expanders, port.address) }
  local seen = { [port.expander.address] = true, [port.address] = true }
  for _, expander in ipairs(found) do
    for _, phy in ipairs(expander.phys) do
      if phy.attached and not seen[phy.attached] then
        found[#found + 1], seen[phy.attached] = domain.find(expanders, phy.attached), true
      end
    end
  end
  return found
end

---Each device that a table-routing port must route to, by its lowest phy.
---@param expanders smpcheck.Expander[]
---@param port smpcheck.DomainPort
---@return smpcheck.DomainPhy[]
function domain.routed_by(expanders, port)
  local routed, seen = {}, { [port.expander.address] = true, [port.address] = true }
  for _, expander in ipairs(domain.beyond(expanders, port)) do
    for _, phy in ipairs(expander.phys) do
      if phy.attached and not seen[phy.attached] then
        routed[#routed + 1], seen[phy.attached] = phy, true
      end
    end
  end
  return routed
end

---Tries for a few seconds, because expanders discover the domain in their own time.
---@generic T
---@param t smpcheck.Context
---@param attempt fun(): boolean, T
---@return boolean holds
---@return T found what the last attempt gave beside it
function domain.eventually(t, attempt)
  local passed = t:stopwatch()
  local holds, found = attempt()
  while not holds and passed() < PATIENCE_MS do
    t:wait(PAUSE_MS)
    holds, found = attempt()
  end
  return holds, found
end

---Whether the exerciser stands on every link of the port.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@return boolean
function domain.is_exercised(t, port)
  local address = port.expander.address
  local phys = t:remember(
    "exercised " .. address,
    function() return t:exerciser():phys(address) end
  )
  for _, id in ipairs(port.phys) do
    if not phys[id] then
      return false
    end
  end
  return true
end

---The broadcasts that an action causes.
---@param t smpcheck.Context
---@param action fun()
---@return smpcheck.Sightings
function domain.listen(t, action)
  t:wait(BROADCAST_MS) -- for those of the set-up to pass
  t:exerciser():watch()
  action()
  t:wait(BROADCAST_MS)
  return t:exerciser():broadcasts()
end

---Those of the sightings that left by this port.
---@param seen smpcheck.Sightings
---@param port smpcheck.DomainPort
---@return smpcheck.Sighting[]
function domain.sent_by(seen, port)
  local sent = {}
  for _, sighting in ipairs(seen) do
    for _, id in ipairs(sighting.expander == port.expander.address and port.phys or {}) do
      sent[#sent + 1] = sighting.phy == id and sighting or nil
    end
  end
  return sent
end

---@param port smpcheck.DomainPort
---@return string
function domain.name(port)
  return ("phy %d of expander %s"):format(port.phys[1], port.expander.address)
end

return domain

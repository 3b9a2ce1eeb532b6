-- End devices for a case to work with. The exerciser plays them on empty phys where it can, so
-- that nothing in use is touched; otherwise a cabled SAS target stands in.

local zoning = require "draft-2005.lib.zoning"
local domain = require "common.domain"

---@class smpcheck.DeviceOptions
---@field on? smpcheck.Expander the target by default
---@field zone? smpcheck.PhyZone
---@field kind? "target"|"host"|"sata"
---@field address? string
---@field width? integer
---@field passive? boolean the exerciser need not stand on its link

local devices = {}

local LOCAL_ADDRESSES = 0x5000000e00000000 -- under the IEEE company id zero
local taken, played = {}, 0

---@param expander smpcheck.Expander
---@param fits fun(phy: smpcheck.DomainPhy, port: smpcheck.DomainPort): boolean
---@return smpcheck.DomainPort?
local function take(expander, fits)
  for _, phy in ipairs(expander.phys) do
    local key = expander.address .. (phy.attached or phy.id)
    local port = domain.port(expander, phy.attached) or { expander = expander, phys = { phy.id } }
    if not taken[key] and not phy.virtual and not phy.zone_violation and fits(phy, port) then
      taken[key] = true
      return port
    end
  end
end

---A phy that nothing is attached to.
---@param t smpcheck.Context
---@param expander? smpcheck.Expander
---@return smpcheck.DomainPort
function devices.empty_phy(t, expander)
  return take(expander or zoning.target(t), function(phy) return phy.device_type == 0 end)
    or t:skip("too few phys are empty", "an empty phy")
end

---A phy on which the exerciser can play a device, or nil.
---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@return smpcheck.DomainPort?
function devices.socket(t, expander)
  return t:has "hot-plug"
      and take(
        expander,
        function(phy, port) return phy.device_type == 0 and domain.is_exercised(t, port) end
      )
    or nil
end

---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param kind string
---@param address? string a new one by default
function devices.attach(t, port, kind, address)
  played = played + 1
  port.address = address or ("%016x"):format(LOCAL_ADDRESSES + played)
  for _, id in ipairs(port.phys) do
    t:exerciser():attach(port.expander.address, id, kind, port.address)
  end
end

---Does one thing to every link of a port.
---@param t smpcheck.Context
---@param port smpcheck.DomainPort
---@param verb "detach"|"reconnect"|"reset_link"
function devices.plug(t, port, verb)
  if not domain.is_exercised(t, port) then
    t:skip("the exerciser does not stand on " .. domain.name(port))
  end
  local exerciser = t:exerciser()
  for _, id in ipairs(port.phys) do
    exerciser[verb](exerciser, port.expander.address, id)
  end
end

---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@param options smpcheck.DeviceOptions
---@return smpcheck.DomainPort?
local function play(t, expander, options)
  local port = { expander = expander, phys = {} }
  for lane = 1, options.width or 1 do
    local socket = devices.socket(t, expander)
    if not socket then
      return nil
    end
    port.phys[lane] = socket.phys[1]
  end
  -- A priority left on an empty phy must not get the newcomer elected.
  if not expander.legacy and zoning.look(t, port).supervising_priority > 0 then
    zoning.set(t, port, { supervising_priority = 0 })
  end
  devices.attach(t, port, options.kind or "target", options.address)
  zoning.settle(t)
  return port
end

---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@param options smpcheck.DeviceOptions
---@return smpcheck.DomainPort?
local function borrow(t, expander, options)
  if options.kind or options.address then
    return nil
  end
  return take(
    expander,
    function(phy, port)
      return phy.device_type == domain.END_DEVICE
        and phy.ssp_target
        and not phy.smp_initiator
        and #port.phys == (options.width or 1)
        and (options.passive or domain.is_exercised(t, port))
    end
  )
end

---An end device. Its phy is untrusted, unchecked and without priority unless the options say more.
---@param t smpcheck.Context
---@param options smpcheck.DeviceOptions
---@return smpcheck.DomainPort
function devices.add(t, options)
  local expander = options.on or zoning.target(t)
  local port = play(t, expander, options)
    or borrow(t, expander, options)
    or t:skip("too few phys can be given a device", "an exerciser with hot-plug on more empty phys")
  if not expander.legacy then
    local plain = { group = 0, supervising_priority = 0, trusted = false, source_check = false }
    zoning.set(t, port, zoning.zone(plain, options.zone))
  end
  return port
end

---@param t smpcheck.Context
---@param group integer
---@param expander? smpcheck.Expander
---@return smpcheck.DomainPort
function devices.in_group(t, group, expander)
  return devices.add(t, { on = expander, zone = { group = group } })
end

return devices

-- The end devices of the target, between which a case can try a connection.

local domain = require "common.domain"

---The port of an end device.
---@class smpcheck.End: smpcheck.DomainPort
---@field lanes integer[] those of its phys on whose links the exerciser stands
---@field rate integer its negotiated link rate
---@field is_initiator boolean
---@field is_sata boolean
---@field initiator? integer its place among `t:initiators()`, if it is one of those

local ends = {}

local PLAYED = "5000000e0000%02x%02x"

---@param t smpcheck.Context
---@param address string an expander's
---@return table<integer, true>
local function exercised(t, address)
  if not (t:has "address-frames" or t:has "hot-plug" or t:has "broadcasts") then
    return {}
  end
  return t:remember("exercised " .. address, function() return t:exerciser():phys(address) end)
end

---The port of these phys, as it is now.
---@param t smpcheck.Context
---@param phys integer[]
---@param expander? smpcheck.Expander the target by default
---@return smpcheck.End
function ends.describe(t, phys, expander)
  local sender = domain.via(t:initiators(), expander or { is_target = true })
  local found = sender:discover({ phy = phys[1], ignore_zone_group = true }):given()
  local port = {
    expander = { address = found.address },
    phys = phys,
    lanes = {},
    address = found.attached_address,
    rate = found.link_rate,
    is_initiator = found.attached_ssp_initiator or found.attached_smp_initiator,
    is_sata = found.attached_sata_device,
  }
  local seen = exercised(t, found.address)
  for _, id in ipairs(phys) do
    port.lanes[#port.lanes + 1] = seen[id] and id or nil
  end
  for index, initiator in ipairs { t:initiators() } do
    port.initiator = initiator.address == port.address and index or port.initiator
  end
  return port
end

---Whether the harness locks through this port, which must therefore keep its access to group 2.
---@param port smpcheck.End
---@return boolean
function ends.is_manager(port)
  return port.initiator == 1
end

---@param port smpcheck.End
---@return integer
local function rank(port)
  local role = ends.is_manager(port) and 1 or port.is_initiator and 0 or port.is_sata and 3 or 2
  return (port.lanes[1] and 0 or 1 << 10) | role << 8 | port.phys[1]
end

---Those that the exerciser stands on come first; within that, hosts, SAS targets, SATA devices.
---Virtual phys are left alone.
---@param t smpcheck.Context
---@return smpcheck.End[]
function ends.attached(t)
  return t:remember("ends", function()
    local ports, by_address = {}, {}
    for _, phy in ipairs(t.device.phys) do
      local address = phy.attached_address
      if phy.device_type == domain.END_DEVICE and not phy.virtual then
        if not by_address[address] then
          by_address[address] = {}
          ports[#ports + 1] = by_address[address]
        end
        table.insert(by_address[address], phy.id)
      end
    end
    for index, phys in ipairs(ports) do
      ports[index] = ends.describe(t, phys)
    end
    table.sort(ports, function(a, b) return rank(a) < rank(b) end)
    return ports
  end)
end

---@param ports smpcheck.End[]
---@param is_wanted fun(port: smpcheck.End): any
---@return smpcheck.End[]
function ends.select(ports, is_wanted)
  local chosen = {}
  for _, port in ipairs(ports) do
    chosen[#chosen + 1] = is_wanted(port) and port or nil
  end
  return chosen
end

---Waits until DISCOVER shows this device on the phy.
---@param t smpcheck.Context
---@param id integer
---@param address string
---@return smpcheck.End
function ends.await(t, id, address)
  local is_up = domain.eventually(t, function()
    local found = t:initiators():discover({ phy = id, ignore_zone_group = true }):given()
    return found.attached_device_type ~= 0 and found.attached_address == address
  end)
  if not is_up then
    t:skip(
      "DISCOVER does not show the device that the exerciser plays",
      "an exerciser whose links come up"
    )
  end
  return ends.describe(t, { id })
end

---Has the exerciser play a device on an empty phy.
---@param t smpcheck.Context
---@param kind "target"|"host"
---@return smpcheck.End? port nil if it stands on no such phy
function ends.play(t, kind)
  for _, phy in ipairs(t.device.phys) do
    local found = phy.device_type == 0
      and not (phy.virtual or phy.disabled)
      and t:initiators():discover({ phy = phy.id, ignore_zone_group = true }):given()
    if found and found.attached_device_type == 0 and exercised(t, found.address)[phy.id] then
      local address = PLAYED:format(0, phy.id)
      t:exerciser():attach(found.address, phy.id, kind, address)
      return ends.await(t, phy.id, address)
    end
  end
end

---A target whose link a case may take down: one that the exerciser plays, or else a real one.
---@param t smpcheck.Context
---@param other? smpcheck.End not this one
---@return smpcheck.End
function ends.pluggable(t, other)
  local function is_fit(port)
    return port.lanes[1]
      and not (port.phys[2] or port.is_initiator or port.is_sata)
      and port.address ~= (other and other.address)
  end
  return ends.play(t, "target")
    or ends.select(ends.attached(t), is_fit)[1]
    or t:skip("the exerciser stands on no empty phy and no disk's", "an exerciser on such a link")
end

---Puts another target in the place of one that `pluggable` gave.
---@param t smpcheck.Context
---@param port smpcheck.End
---@return smpcheck.End
function ends.replace(t, port)
  local id = port.phys[1]
  local address = PLAYED:format(1, id)
  t:exerciser():detach(port.expander.address, id)
  t:exerciser():attach(port.expander.address, id, "target", address)
  return ends.await(t, id, address)
end

return ends

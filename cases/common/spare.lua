-- Phys and groups that a case can change without cutting anything off. All come from discovery.

local permissions = require "common.permissions"
local readback = require "common.readback"

---@class smpcheck.Port
---@field phys integer[] all phys of a wide port get the same values
---@field attached? boolean

---@class smpcheck.Groups
---@field used table<integer, boolean>
---@field unused integer[] those without any permission first
---@field permissions string the current table, as the run found it
---@field fixed string a row that marks the fixed groups
---@field sensitive string a row that marks those, groups 2 and 3, and the used ones

local spare = {}

local END_DEVICE = 1
local FIRST_ORDINARY_GROUP = 8

---Ports with an end device, the initiators' own among them. Virtual phys are left alone.
---@param t smpcheck.Context
---@return smpcheck.Port[]
function spare.attached_ports(t)
  local ports, by_address = {}, {}
  for _, phy in ipairs(t.device.phys) do
    local address = phy.attached_address
    if phy.device_type == END_DEVICE and not phy.virtual then
      if not by_address[address] then
        by_address[address] = { phys = {}, attached = true, is_initiator = phy.is_initiator }
        ports[#ports + 1] = by_address[address]
      end
      table.insert(by_address[address].phys, phy.id)
    end
  end
  return ports
end

---Empty phys; on an expander that has none, the ports of its targets.
---@param t smpcheck.Context
---@return smpcheck.Port[]
function spare.ports(t)
  return t:remember("spare ports", function()
    local ports = {}
    for _, phy in ipairs(t.device.phys) do
      if phy.device_type == 0 and not phy.virtual then
        ports[#ports + 1] = { phys = { phy.id } }
      end
    end
    for _, port in ipairs(#ports == 0 and not t.device.is_hba and spare.attached_ports(t) or {}) do
      ports[#ports + 1] = not port.is_initiator and port or nil
    end
    return ports
  end)
end

---@param t smpcheck.Context
---@param number? integer counts round the spare ports
---@return smpcheck.Port
function spare.port(t, number)
  local ports = spare.ports(t)
  if #ports == 0 then
    t:skip("every phy belongs to an initiator or another expander", "an empty phy")
  end
  return ports[((number or 1) - 1) % #ports + 1]
end

---For what would be too much to do to an attached device.
---@param t smpcheck.Context
---@return smpcheck.Port
function spare.empty_port(t)
  local port = spare.port(t)
  return not port.attached and port or t:skip("it would disturb an attached device", "an empty phy")
end

---@param t smpcheck.Context
---@return smpcheck.Groups
local function classify_groups(t)
  local used, cascaded = {}, false
  for _, phy in ipairs(t.device.phys) do
    used[phy.group] = true
    cascaded = cascaded or phy.device_type > END_DEVICE
  end
  local tbl = readback.permissions(t, t:initiators(), "current")
  for _, pair in ipairs(permissions.one_way(tbl)) do
    used[pair[1]], used[pair[2]] = true, true -- a load of their rows would disturb that finding
  end
  local empty_row = permissions.row(tbl, 0)
  local empty, configured = {}, {}
  for group = FIRST_ORDINARY_GROUP, t.device.groups - 1 do
    if not used[group] then
      table.insert(permissions.row(tbl, group) == empty_row and empty or configured, group)
    end
  end
  -- A group with permissions but no phy here may have its phys on another expander.
  for _, group in ipairs(configured) do
    if cascaded then
      used[group] = true
    else
      empty[#empty + 1] = group
    end
  end
  return {
    used = used,
    unused = empty,
    permissions = tbl,
    fixed = permissions.make_row(
      t.device.groups,
      function(group) return permissions.is_fixed(group, group) end
    ),
    sensitive = permissions.make_row(
      t.device.groups,
      function(group) return used[group] or group < FIRST_ORDINARY_GROUP end
    ),
  }
end

---@param t smpcheck.Context
---@return smpcheck.Groups
local function groups(t)
  return t:remember("spare groups", function() return classify_groups(t) end)
end

---@param t smpcheck.Context
---@param number integer from 1; each gives another group that no phy is in
---@return integer
function spare.group(t, number)
  return groups(t).unused[number] or t:skip("too few zone groups are unused", "a simpler zoning")
end

---A setting for each spare port, all of them different in group and flags as far as can be.
---@param t smpcheck.Context
---@param base smpcheck.Values
---@param round integer each gives other settings
---@return { [1]: smpcheck.Port, [2]: integer }[] from the last port to the first
function spare.varied_settings(t, base, round)
  local settings, count = {}, t.device.groups
  for index = math.max(#spare.ports(t), 1), 1, -1 do
    local port, step = spare.port(t, index), index - 1 + 3 * round
    local group = port.attached and base.phys[port.phys[1]] & 0xff
      or count - 1 - step % (count - FIRST_ORDINARY_GROUP)
    settings[#settings + 1] = { port, (step + 7) % 8 << 8 | group }
  end
  return settings
end

---@param t smpcheck.Context
---@param group integer
---@return boolean
function spare.is_unused(t, group)
  return group >= FIRST_ORDINARY_GROUP and not groups(t).used[group]
end

---A row of the current table, as the run found it.
---@param t smpcheck.Context
---@param source integer
---@return string
function spare.row_at_start(t, source)
  return permissions.row(groups(t).permissions, source % t.device.groups)
end

---A row for `source` whose bytes come from `fill`, but which keeps what `tbl` holds wherever an
---entry is fixed, matters to a group in use, or lies among groups 2 and 3.
---@param t smpcheck.Context
---@param tbl string
---@param source integer
---@param fill fun(first_target: integer): integer the entries for eight targets
---@return string
function spare.row(t, tbl, source, fill)
  local known, row = groups(t), permissions.row(tbl, source)
  if permissions.is_fixed(source, source) then
    return row
  end
  local kept = (known.used[source] or source < FIRST_ORDINARY_GROUP) and known.sensitive
    or known.fixed
  local bytes = { row:byte(1, -1) }
  for place, byte in ipairs(bytes) do
    bytes[place] = byte & kept:byte(place) | fill(8 * (#row - place)) & ~kept:byte(place) & 0xff
  end
  return string.char(table.unpack(bytes))
end

return spare

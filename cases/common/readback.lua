-- Reading the permission table and the zone phy information off the device.

local dialect = require "common.dialect"
local permissions = require "common.permissions"

local readback = {}

readback.KINDS = { "current", "shadow", "saved", "default" }
readback.REPORT_TYPE = dialect.REPORT_TYPE
---A phy's setting is one integer: its group in the low byte, and these flags above it.
readback.FLAGS = { "zone_group_persistent", "requested_inside_zpsds", "inside_zpsds_persistent" }

local PREFIXES = { "", "shadow_", "saved_", "default_" }
local LONG_DESCRIPTORS_IN_A_FRAME = 8

local PACKED = {}
for _, prefix in ipairs(PREFIXES) do
  for _, name in ipairs { "zoning_enabled", "zone_group", table.unpack(readback.FLAGS) } do
    PACKED[#PACKED + 1] = prefix .. name
  end
end
local LISTED = { "function_result", "phy", table.unpack(PACKED) }
local ids ---@type integer[]?

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@param kind string
---@return string table
---@return table<integer, smpcheck.Response> pages by their first group
function readback.permissions(t, reader, kind)
  local groups = t.device.groups
  local parts, pages, first = {}, {}, 0
  while first < groups do
    local most = math.min(permissions.rows_in_a_frame(groups), groups - first)
    local page = dialect.report_rows(reader, kind, first, most):given "permission.report"
    local rows, count = page.list_bytes, page.descriptor_count
    if count < 1 or count > most or #rows ~= count * groups // 8 then
      t:check(false, {
        subject = ("rows from group %d"):format(first),
        response = page,
        field = "descriptor_count",
        expected = ("1 to %d rows of %d bytes"):format(most, groups // 8),
        got = ("%d rows in %d bytes"):format(count, #rows),
      }, "permission.report")
    end
    parts[#parts + 1], pages[first], first = rows, page, first + count
  end
  return table.concat(parts), pages
end

---Most phys hold the same values, so each combination is taken apart once.
local unpacked = setmetatable({}, {
  __index = function(known, packed)
    local values = {}
    for index, kind in ipairs(readback.KINDS) do
      local enabled, group, a, b, c = packed:byte(5 * index - 4, 5 * index)
      values[kind] = group | a << 8 | b << 9 | c << 10
      values[index] = enabled == 1
    end
    known[packed] = values
    return values
  end,
})

---@param t smpcheck.Context
---@return integer[] ids of the phys that are not vacant
local function phy_ids(t)
  ids = ids or { t.device.phy_ids:byte(1, -1) }
  return ids
end

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@return table<integer, string> packed values by phy
---@return table<integer, smpcheck.Response>
local function discover_each(t, reader)
  local found, responses = {}, {}
  for _, id in ipairs(phy_ids(t)) do
    local response = reader:discover { phy = id, ignore_zone_group = true }
    local is_hidden = response:is "PHY_VACANT" and smp.has_requirement "access.discover"
    response:given(is_hidden and "access.discover" or nil)
    found[id], responses[id] = response:pack(PACKED), response
  end
  return found, responses
end

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@return table<integer, string>? packed values by phy; nil if the list leaves any doubt
local function discover_by_list(t, reader)
  local found, size = {}, #LISTED
  local request = { most_descriptors = LONG_DESCRIPTORS_IN_A_FRAME, ignore_zone_group = true }
  for _, id in ipairs(phy_ids(t)) do
    if not found[id] then
      request.first_phy = id
      local page = reader:discover_list(request)
      if page.result ~= 0 or page.flaw or page:get "descriptor_type" ~= 0 then
        return nil
      end
      local packed = page:pack_list(LISTED)
      for at = 1, #packed, size do
        local result, phy = packed:byte(at, at + 1)
        if result == 0 then
          found[phy] = packed:sub(at + 2, at + size - 1)
        end
      end
      if not found[id] then
        return nil
      end
    end
  end
  return found
end

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@return boolean
local function list_agrees(t, reader)
  return smp.functions.discover_list ~= nil
    and t:remember("DISCOVER LIST agrees", function()
      local listed = discover_by_list(t, reader)
      for id, single in pairs(listed and discover_each(t, reader) or {}) do
        if single ~= listed[id] then
          return false
        end
      end
      return listed ~= nil
    end)
end

---SHADOW ZONING ENABLED came with SPL-2. An older device leaves it zero, so only a device that has
---set it is known to have it.
---@param t smpcheck.Context
---@param is_set? boolean in the report at hand
---@return boolean
function readback.has_shadow_enabled(t, is_set)
  return t:remember("has SHADOW ZONING ENABLED", function() return is_set or nil end) == true
end

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@param surely? boolean use DISCOVER, although DISCOVER LIST would take fewer exchanges
---@return table<string, { phys: table<integer, integer>, enabled: boolean? }> by kind
---@return table<integer, smpcheck.Response> responses by phy, if DISCOVER was used
function readback.phys(t, reader, surely)
  local found, responses = not surely and list_agrees(t, reader) and discover_by_list(t, reader), {}
  if not found then
    found, responses = discover_each(t, reader)
  end
  local current, shadow, saved, default = {}, {}, {}, {}
  for _, id in ipairs(phy_ids(t)) do
    local own = unpacked[found[id]]
    current[id], shadow[id], saved[id], default[id] =
      own.current, own.shadow, own.saved, own.default
  end
  local enabled = unpacked[found[ids[1]]]
  local shadow_enabled
  if readback.has_shadow_enabled(t, enabled[2]) then
    shadow_enabled = enabled[2]
  end
  return {
    current = { phys = current, enabled = enabled[1] },
    shadow = { phys = shadow, enabled = shadow_enabled },
    saved = { phys = saved, enabled = enabled[3] },
    default = { phys = default, enabled = enabled[4] },
  },
    responses
end

return readback

-- Judging DISCOVER LIST against DISCOVER.

local discovery = {}

discovery.LONG, discovery.SHORT = 0, 1
discovery.ALL, discovery.EXPANDERS, discovery.ATTACHED, discovery.END_DEVICES = 0, 1, 2, 3

local VACANT = smp.results.PHY_VACANT
local TRIES = 3 -- a link event between two reads is no disagreement

-- These may change from one moment to the next, with no link event.
local FLEETING = {
  power_condition = true,
  vendor_specific = true,
  self_configuration_status = true,
  self_configuration_levels = true,
  self_configuration_address = true,
}

-- What an empty phy may have left over from its last device.
local STALE = {
  attached_address = true,
  attached_phy = true,
  attached_device_name = true,
  attached_reason = true,
  attached_capabilities = true,
}

local PASSES = {
  [discovery.ALL] = function() return true end,
  [discovery.EXPANDERS] = function(device_type) return device_type > 1 end,
  [discovery.ATTACHED] = function(device_type) return device_type > 0 end,
  [discovery.END_DEVICES] = function(device_type) return device_type == 1 end,
}

---@param t smpcheck.Context
---@param page smpcheck.Response
---@param subject string
---@param expected string
---@param got any
local function fail(t, page, subject, expected, got)
  t:check(false, { subject = subject, expected = expected, got = got, response = page })
end

---What each phy from the first on may be in the list. Whether a phy that is vacant whatever the
---zoning is listed at all is free.
---@param t smpcheck.Context
---@param request table
---@param hidden table<integer, boolean>
---@return { id: integer, shown: boolean?, optional: boolean? }[]
local function slots_for(t, request, hidden)
  local slots, phys, filter = {}, t.device.phy, request.phy_filter or discovery.ALL
  for id = request.first_phy, t.device.phy_count - 1 do
    if not phys[id] then
      slots[#slots + 1] = { id = id, optional = true }
    elseif hidden[id] and filter == discovery.ALL then
      slots[#slots + 1] = { id = id }
    elseif not hidden[id] and PASSES[filter](phys[id].device_type) then
      slots[#slots + 1] = { id = id, shown = true }
    end
  end
  return slots
end

---@param slots table[]
---@param from integer
---@return table? slot the first that must be listed
local function next_due(slots, from)
  while slots[from] and slots[from].optional do
    from = from + 1
  end
  return slots[from]
end

---@param slot? table
---@return string
local function describe(slot)
  return not slot and "no further phy"
    or ("phy %d%s"):format(slot.id, slot.shown and "" or " as PHY VACANT (16h)")
end

---Judges a run of refused descriptors, which say nothing of which phy they are, up to the
---accepted one after it or the end of the page.
---@return integer next the slot after them
local function match_run(t, page, slots, from, refused, id)
  local due, room, index = 0, 0, from
  while slots[index] and not slots[index].shown and slots[index].id ~= id do
    due, room, index = due + (slots[index].optional and 0 or 1), room + 1, index + 1
  end
  local place = ("descriptors after phy %d"):format(
    from > 1 and slots[from - 1].id or slots[1] and slots[1].id - 1 or -1
  )
  if refused > room then
    fail(t, page, place, describe(next_due(slots, index)), "PHY VACANT (16h)")
  elseif
    id
    and (
      not slots[index]
      or slots[index].id ~= id
      or not (slots[index].shown or slots[index].optional)
    )
  then
    fail(t, page, place, describe(next_due(slots, index)), "phy " .. id)
  elseif id and refused < due then
    fail(t, page, place, describe(next_due(slots, from)), "phy " .. id)
  end
  return id and index + 1 or from + refused
end

---Sends DISCOVER LIST, and judges that it lists just the right phys.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param request table
---@param hidden table<integer, boolean> the phys that zoning hides from this request
---@return smpcheck.Response[] accepted descriptors
---@return integer? next_phy where the next page starts, if one is due
function discovery.expect_page(t, sender, request, hidden)
  local slots, page = slots_for(t, request, hidden), sender:discover_list(request)
  local first_is_vacant = not t.device.phy[request.first_phy]
  if page:is "PHY_VACANT" and first_is_vacant then
    return {}, request.first_phy + 1
  end
  page:expect { descriptor_type = request.descriptor_type, phy_filter = request.phy_filter or 0 }
  local descriptors, accepted, from, refused = page.descriptors, {}, 1, 0
  if
    #descriptors > request.most_descriptors
    or #descriptors == 0 and next_due(slots, 1) and not first_is_vacant
  then
    fail(t, page, "DESCRIPTOR COUNT", ("1 to %d"):format(request.most_descriptors), #descriptors)
  end
  for _, descriptor in ipairs(descriptors) do
    local result = descriptor.function_result
    if result == 0 then
      from, refused = match_run(t, page, slots, from, refused, descriptor.phy), 0
      accepted[#accepted + 1] = t.device.phy[descriptor.phy] and descriptor
    else
      descriptor:expect { function_result = VACANT }
      refused = refused + 1
    end
  end
  from = match_run(t, page, slots, from, refused, nil)
  if accepted[1] and accepted[1] == descriptors[1] and page.first_phy ~= accepted[1].phy then
    page:expect { first_phy = request.first_phy } -- either reading of the field is right
  end
  -- As a host does, go on after the last phy listed: what the filter must leave out may come next.
  local last, due = descriptors[#descriptors], next_due(slots, from)
  local next_phy = last and last.function_result == 0 and last.phy + 1 or due and due.id
  return accepted, next_phy and math.max(next_phy, request.first_phy + 1)
end

---Later revisions add the filter for end devices.
---@param t smpcheck.Context
---@return integer filter the highest that the device knows
function discovery.last_filter(t)
  local response = t:initiators():discover_list {
    first_phy = t.device.phys[1].id,
    phy_filter = discovery.END_DEVICES,
    most_descriptors = 1,
    ignore_zone_group = true,
  }
  t:choice("discover.end-device-filter", "result of phy filter 3", response)
  return response:is "UNKNOWN_PHY_FILTER" and discovery.ATTACHED or discovery.END_DEVICES
end

---Pages through the whole list.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param request table
---@param hidden table<integer, boolean>
---@param visit? fun(descriptor: smpcheck.Response)
function discovery.expect_list(t, sender, request, hidden, visit)
  request.first_phy = request.first_phy or 0
  while request.first_phy and request.first_phy < t.device.phy_count do
    local accepted
    accepted, request.first_phy = discovery.expect_page(t, sender, request, hidden)
    for _, descriptor in ipairs(visit and accepted or {}) do
      visit(descriptor)
    end
  end
end

---The fields of a descriptor that DISCOVER also has, less those whose values are free just now.
---@param t smpcheck.Context
---@param descriptor_type integer
---@param locked boolean
---@return string[]
function discovery.comparable_fields(t, descriptor_type, locked)
  local names = {}
  for name in pairs(smp.functions.discover_list.response.formats[descriptor_type + 1]) do
    local free = name == "function_result"
      or name == "change_count"
      or FLEETING[name]
      or smp.functions.discover.response.one_source[name]
      or name:find "^shadow_" and not locked
      or name:find "^saved_"
        and not t.device.can_save[name == "saved_zoning_enabled" and "enabled" or "phys"]
    names[#names + 1] = not free and name or nil
  end
  table.sort(names)
  return names
end

---@param descriptor smpcheck.Response
---@param single smpcheck.Response
---@param names string[]
---@return string? name of the first field that differs
local function first_difference(descriptor, single, names)
  local empty = single.attached_device_type == 0
  for _, name in ipairs(names) do
    local listed, own = descriptor:get(name), single:get(name)
    -- Later revisions add fields at the end, which a descriptor need not have.
    if listed ~= own and listed ~= nil and own ~= nil and not (empty and STALE[name]) then
      return name
    end
  end
end

---@param sender smpcheck.Initiator
---@param descriptor smpcheck.Response
---@param descriptor_type integer
---@param names string[]
function discovery.expect_same_as_discover(sender, descriptor, descriptor_type, names)
  local id, single, name = descriptor.phy, nil, nil
  local first_seen = descriptor
  for try = 1, TRIES do
    single = sender:discover { phy = id, ignore_zone_group = true }:given()
    name = first_difference(descriptor, single, names)
    if not name or try == TRIES then
      break
    end
    -- Only what a link event moves gets the benefit of the doubt.
    if not (name:find "^attached_" or name == "link_rate" or name == "phy_change_count") then
      break
    end
    local again = sender:discover_list {
      first_phy = id,
      most_descriptors = 1,
      descriptor_type = descriptor_type,
      ignore_zone_group = true,
    }
    descriptor = again:given().descriptors[1] or first_seen
  end
  descriptor:expect(name and { [name] = single[name] } or { phy = id })
end

return discovery

-- The event sources of a phy. How many it has, and which it knows, is free.

local setups = require "common.setups"

---@class smpcheck.Source
---@field source integer
---@field threshold? integer

local events = {
  NOT_OFFERED = { "UNKNOWN_PHY_EVENT_SOURCE", table.unpack(setups.OBJECTIONS) },
}

---@param source integer
---@return boolean
function events.is_peak(source)
  return source >= 0x2b and source <= 0x2e
end

---@param sender smpcheck.Initiator
---@param id integer
---@return smpcheck.Source[] sources, smpcheck.Response report
function events.read(sender, id)
  local report, list = sender:report_phy_event { phy = id }:given(), {}
  for index, event in ipairs(report.descriptors) do
    list[index] =
      { source = event.source, threshold = events.is_peak(event.source) and event.threshold or 0 }
  end
  return list, report
end

---@param list smpcheck.Source[]
---@return string
function events.describe(list)
  local words = {}
  for index, event in ipairs(list) do
    words[index] = ("%02Xh"):format(event.source)
  end
  return "sources " .. (words[1] and table.concat(words, ", ") or "none")
end

---The list with another first source. It keeps its length, which the device is sure to have.
---@param list smpcheck.Source[]
---@param first smpcheck.Source
---@return smpcheck.Source[]
function events.with_first(list, first)
  local other = { first }
  for index = 2, #list do
    other[index] = list[index].source == first.source and list[1] or list[index]
  end
  return other
end

---A list that the device takes, and that differs from the phy's if any does.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param id integer
---@return smpcheck.Source[]
function events.other_list(t, sender, id)
  local list = events.read(sender, id)
  local source = t:remember("an event source to set", function()
    for candidate = 4, 1, -1 do
      local other = events.with_first(list, { source = candidate })
      local response = sender:configure_phy_event { phy = id, descriptors = other }
      if not response:is(table.unpack(events.NOT_OFFERED)) then
        local minds_count = response:is "INVALID_EXPANDER_CHANGE_COUNT"
        response:given(minds_count and "change-count.expected" or nil)
        sender:configure_phy_event { phy = id, descriptors = list }
        return candidate
      end
    end
    return false
  end)
  if not source then
    t:inapplicable("the expander lets none of the event sources 01h to 04h be set, as it need not")
  end
  return events.with_first(list, { source = source })
end

return events

-- What a run notes beside its verdicts: the device's free choices, and the priority pairs tried.

local core = require "core"
local layouts = require "runner.layouts"
local profile = require "runner.profile"

local MOST_VALUES = 8

local observations = {}
local choices, exercised = {}, {}

---@param id string
---@param text string
---@param value string
function observations.choice(id, text, value)
  local choice = choices[id] or { text = text, values = {} }
  choices[id] = choice
  if not choice.values[value] and #choice.values < MOST_VALUES then
    choice.values[value] = true
    table.insert(choice.values, value)
  end
end

---@param pair smpcheck.Priority
---@return string
local function key_of(pair)
  return table.concat({ pair.function_name, pair.first, pair.second }, " ")
end

---@param pair smpcheck.Priority
---@param kept boolean
---@param case string
function observations.priority(pair, kept, case)
  local earlier = exercised[key_of(pair)]
  if not earlier or (earlier.kept and not kept) then
    exercised[key_of(pair)] = { kept = kept, case = case }
  end
end

---@return table[]
local function list_choices()
  local list = {}
  for id, choice in pairs(choices) do
    table.sort(choice.values) -- so that the order of the cases does not show in a diff
    list[#list + 1] = { id = id, text = choice.text, value = table.concat(choice.values, "; ") }
  end
  table.sort(list, function(a, b) return a.id < b.id end)
  return list
end

---@return table[]
local function list_priorities()
  local list = {}
  for index, pair in ipairs(profile.priorities and profile.priorities() or {}) do
    local seen = exercised[key_of(pair)]
    list[index] = {
      ["function"] = layouts.function_named(pair.function_name).title,
      first = core.result_title(layouts.result_named(pair.first)),
      second = core.result_title(layouts.result_named(pair.second)),
      outcome = seen and (seen.kept and "kept" or "broken")
        or pair.impossible and "impossible"
        or "not-tested",
      case = seen and seen.case,
    }
  end
  return list
end

---@return table members of the record
function observations.summary()
  return { choices = list_choices(), priorities = list_priorities() }
end

return observations

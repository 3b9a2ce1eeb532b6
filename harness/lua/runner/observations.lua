-- What a run notes beside its verdicts: the device's free choices, the priority pairs tried, and
-- the capabilities that a policy asks about.

local core = require "core"
local layouts = require "runner.layouts"
local profile = require "runner.profile"

local MOST_VALUES = 8

local observations = {}
local choices, exercised, capabilities = {}, {}, {}

function observations.forget()
  choices, exercised, capabilities = {}, {}, {}
end

---@param id string
---@param text string
---@param value string
---@param case string
function observations.choice(id, text, value, case)
  local choice = choices[id] or { text = text, values = {}, cases = {} }
  choices[id], choice.cases[case] = choice, choice.cases[case] or {}
  for _, values in ipairs { choice.values, choice.cases[case] } do
    if not values[value] and #values < MOST_VALUES then
      values[value] = true
      table.insert(values, value)
    end
  end
end

---@param name string
---@param reason? string nil if the need is met
---@param remedy? string|false
function observations.capability(name, reason, remedy)
  capabilities[#capabilities + 1] =
    { id = name, met = not reason, reason = reason, remedy = remedy or nil }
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

---@param values string[]
---@return string
local function join(values)
  table.sort(values) -- so that the order of the cases does not show in a diff
  return table.concat(values, "; ")
end

---@return table[]
local function list_choices()
  local list = {}
  for id, choice in pairs(choices) do
    local cases = {}
    for case, values in pairs(choice.cases) do
      cases[#cases + 1] = { id = case, value = join(values) }
    end
    table.sort(cases, function(a, b) return a.id < b.id end)
    list[#list + 1] = { id = id, text = choice.text, value = join(choice.values), cases = cases }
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
  return { choices = list_choices(), priorities = list_priorities(), capabilities = capabilities }
end

return observations

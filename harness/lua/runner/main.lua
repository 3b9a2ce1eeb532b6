-- The entry points that suite.c calls. It restores the device between run() and conclude().

local attempt = require "runner.attempt"
local catalogue = require "runner.catalogue"
local core = require "core"
local freeze = require "runner.frozen"
local instantiate = require "runner.instance"
local layouts = require "runner.layouts"
local needs = require "runner.needs"
local new_context = require "runner.context"
local observations = require "runner.observations"
local profile = require "runner.profile"
local registry = require "runner.registry"

local START_UP = {
  id = "start-up",
  location = ("cases/%s/profile.lua"):format(core.profile_name()),
  requirements = {},
  needs = {},
}
local NOTHING_KNOWN = freeze {}

local main = { complete = registry.complete, observations = observations.summary }
local running ---@type smpcheck.Entry
local device ---@type table? what the survey found
local remembered = {}
local survey_result ---@type table? how it ended, if it found nothing

---@param index integer
function main.load(index)
  registry.load(core.sources[index])
end

---@param fault { source: integer, message: string }
function main.load_failed(fault)
  registry.load_failed(core.sources[fault.source], fault.message)
end

---@param entry smpcheck.Entry
---@return boolean?
local function is_built_in(entry)
  local source = (entry.repeats or entry).source
  return source and source.built_in
end

---@param entry smpcheck.Entry
---@return true? is_added whether it is a built-in case that came after policy format 1
local function is_added(entry)
  return is_built_in(entry) and profile.first_cases and not profile.first_cases()[entry.id] or nil
end

local function mark_added_requirements()
  local has_first_case = {}
  for _, entry in ipairs(registry.list) do
    for _, id in ipairs(entry.requirements) do
      has_first_case[id] = has_first_case[id] or not is_added(entry)
      catalogue.get(id).added = not has_first_case[id] or nil
    end
  end
end

---@return (fun(entry: smpcheck.Entry): table?)? its rank and cost in the profile's quick set
local function read_quick_set()
  if not profile.quick_cases then
    return nil
  end
  local by_id, count = {}, 0
  for id, exchanges, activations in profile.quick_cases():gmatch "(%S+) (%d+) (%d+)" do
    count = count + 1
    by_id[id] =
      { rank = count, exchanges = tonumber(exchanges), activations = tonumber(activations) }
  end
  return function(entry)
    local place = by_id[entry.id]
    if not is_built_in(entry) then
      return { rank = count + 1 }
    elseif place and entry.early then
      place.rank = 0
    end
    return place
  end
end

---@return table
function main.plan()
  local cases, early, quick = {}, 0, read_quick_set()
  mark_added_requirements()
  for _, entry in ipairs(registry.list) do
    early = early + (entry.early and 1 or 0)
    table.insert(cases, entry.early and early or #cases + 1, {
      id = entry.id,
      location = entry.location,
      requirements = entry.requirements,
      needs = entry.needs,
      fault = entry.fault,
      unloaded = entry.unloaded,
      quick = quick and quick(entry),
    })
  end
  return { requirements = catalogue.list, cases = cases, needs = needs.names() }
end

---@param capabilities? string[] needs to note, met or not
local function survey(capabilities)
  local t = new_context(START_UP.id, NOTHING_KNOWN, remembered)
  layouts.is_for_user = false
  device = profile.survey and freeze(profile.survey(t)) or NOTHING_KNOWN
  t = new_context(START_UP.id, device, remembered)
  for _, name in ipairs(capabilities or {}) do
    observations.capability(name, needs.unmet(t, name))
  end
end

---@param entry smpcheck.Entry
local function run_case(entry)
  if entry.fault then
    attempt.stop { verdict = "error", message = entry.fault }
  elseif survey_result then
    attempt.stop {
      verdict = "skip",
      message = survey_result.message,
      remedy = survey_result.remedy,
      cause = survey_result.cause,
      blocked_by = survey_result.blocked_by,
    }
  elseif not device then
    survey() -- links have changed, or this state replaces one that had to be abandoned
  end
  local t = new_context(entry.id, device, remembered)
  t:need(table.unpack(entry.needs))
  layouts.is_for_user = not entry.source.built_in
  if profile.may_lack and entry.source.built_in then
    attempt.may_lack = function(code) return profile.may_lack(t, code) end
  end
  math.randomseed(0)
  local run = instantiate(entry, function(...) t:log(...) end)
  core.framing_shown() -- only the case's own exchanges vouch for a framing rule
  run(t)
end

---@param order { id: string, capabilities: string[]?, survey_again: boolean }
function main.run(order)
  running = order.id == START_UP.id and START_UP or registry.by_id[order.id]
  attempt.begin(running)
  local _, problem = xpcall(function()
    if running == START_UP then
      device, remembered, attempt.accepted = nil, {}, {}
      observations.forget()
      return survey(order.capabilities)
    elseif order.survey_again then
      device, remembered = nil, {}
    end
    return run_case(running)
  end, attempt.explain)
  if problem == "not enough memory" then
    error(problem, 0) -- as Lua's own error, for the sandbox to name the limit
  elseif problem then
    attempt.crash(problem)
  end
  attempt.close()
end

---@param problem string|false why run() did not return
---@return table result
function main.conclude(problem)
  if problem then
    problem = problem:gsub("^harness/lua/runner/[%w_]+%.lua:%d+: ", "")
    attempt.crash(problem:find("%.lua:%d+: ") and problem or running.location .. ": " .. problem)
  end
  local result = attempt.result()
  result.added = result.verdict == "skip" and is_added(running) or nil
  result.condensed = is_built_in(running) and (running.monitored or running.parts ~= nil) or nil
  if running == START_UP then
    survey_result = not device and result or nil
  end
  return result
end

return main

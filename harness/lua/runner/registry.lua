-- The cases that the suite's files declare.

local catalogue = require "runner.catalogue"
local define_function = require "runner.vendor"
local environment = require "runner.environment"
local layouts = require "runner.layouts"
local needs = require "runner.needs"
local schema = require "runner.schema"
local where = require "runner.where"

---@class smpcheck.Case
---@field checks string[] the requirements that it judges, the main one first
---@field needs? string[] what it cannot run without
---@field early? boolean run it before the others, because they use up what it looks for
---@field monitored? boolean it only sends, and the monitor judges its requirements
---@field run fun(t: smpcheck.Context)

---@class smpcheck.Entry
---@field id string
---@field location string
---@field requirements string[]
---@field needs string[]
---@field source? table
---@field early? boolean
---@field monitored? boolean
---@field repeats? { number: integer, source: table, of: smpcheck.Entry }
---@field part_ids? string[] the cases that it joins
---@field parts? smpcheck.Entry[] the same
---@field fault? string why it cannot run
---@field unloaded? boolean it stands for a whole file

---@class smpcheck.Repetition
---@field cases string[] Lua patterns for the ids of the cases to repeat
---@field needs? string[] beside their own
---@field prepare fun(t: smpcheck.Context) brings the condition about, before each of them

local REPEAT_KEYS = { cases = "table", needs = "table?", prepare = "function" }
local KEYS = {
  checks = "table",
  needs = "table?",
  early = "boolean?",
  monitored = "boolean?",
  run = "function",
}
local MOST_CASES = 20000

local registry = {
  OVER_THE_LIMIT = ("the suite is over the limit of %d cases"):format(MOST_CASES),
  ---@type smpcheck.Entry[]
  list = {},
  ---@type table<string, smpcheck.Entry>
  by_id = {},
}

---@param entry smpcheck.Entry
local function add(entry)
  while registry.by_id[entry.id] do
    entry.id = entry.id .. "+"
  end
  registry.list[#registry.list + 1] = entry
  registry.by_id[entry.id] = entry
  if #registry.list > MOST_CASES then
    error(registry.OVER_THE_LIMIT, 0)
  end
end

---@param entry smpcheck.Entry
---@param given smpcheck.Case
local function read_case(entry, given)
  local what = "case " .. entry.id
  schema.id("the case id", entry.id)
  local twin = registry.by_id[entry.id]
  if twin or entry.id == "start-up" then
    error(("%s is already declared at %s"):format(what, twin and twin.location or "start-up"))
  end
  schema.check(what, given, KEYS)
  local checks = schema.strings("checks", given.checks)
  entry.needs, entry.early = schema.strings("needs", given.needs), given.early
  entry.monitored = given.monitored
  for _, id in ipairs(checks) do
    catalogue.get(id)
  end
  local implied = checks[1] and catalogue.get(checks[1]).need
  if implied and entry.needs[1] ~= implied then
    table.insert(entry.needs, 1, implied)
  end
  for _, name in ipairs(entry.needs) do
    needs.check_name(name)
  end
  entry.requirements = checks[1] and checks or error(what .. " checks no requirement")
end

---Gives `declare(name, table)` the form `keyword "name" { ... }`.
---@param declare fun(name: string, given: table)
---@param unfinished table<integer, string> gathers the places where no table has followed
---@return function
local function keyword(declare, unfinished)
  return function(name)
    local slot = #unfinished + 1
    unfinished[slot] = ("%s: '%s' has no table after it"):format(where.current(), tostring(name))
    return function(given)
      unfinished[slot] = nil
      declare(name, given)
    end
  end
end

local function do_nothing() end
---Runs a file for its declarations. A faulty case becomes an entry that says what is wrong.
---@param source table
function registry.load(source)
  local unfinished, globals, prefix = {}, { print = do_nothing }, ""
  layouts.is_for_user = not source.built_in
  function globals.family(name, declare)
    local outer = prefix
    prefix = name
    declare(name)
    prefix = outer
  end
  globals.requirement = keyword(catalogue.add, unfinished)
  globals.smp_function = keyword(function(name, given)
    define_function(name, given)
    globals.smp = layouts.public[true]
  end, unfinished)
  globals.case = keyword(function(id, given)
    source.case_count = (source.case_count or 0) + 1
    if tostring(id):sub(1, #prefix) ~= prefix then
      error(("case %s is not of its family, %s"):format(tostring(id), prefix))
    end
    local location = where.current(source.path) or source.path
    local entry =
      { id = tostring(id), location = location, source = source, requirements = {}, needs = {} }
    entry.fault = select(2, xpcall(read_case, where.explain, entry, given))
    add(entry)
  end, unfinished)

  globals.join_cases = keyword(function(id, given)
    schema.id("the case id", id)
    add {
      id = id,
      location = where.current(source.path) or source.path,
      source = source,
      requirements = {},
      needs = {},
      part_ids = schema.strings("join_cases " .. id, given),
    }
  end, unfinished)

  globals.repeat_cases = keyword(function(name, given)
    schema.id("the prefix", name)
    schema.check("repeat_cases " .. name, given, REPEAT_KEYS)
    local patterns = schema.strings("cases", given.cases)
    local more = schema.strings("needs", given.needs)
    for _, need in ipairs(more) do
      needs.check_name(need)
    end
    source.repeat_count = (source.repeat_count or 0) + 1
    registry.list[#registry.list + 1] = {
      id = name,
      location = where.current(source.path) or source.path,
      patterns = patterns,
      needs = more,
      source = source,
      number = source.repeat_count,
    }
  end, unfinished)

  local fine, problem =
    xpcall(environment.execute, where.explain, source, (environment.new(globals)))
  if not fine or next(unfinished) then
    error(not fine and problem or select(2, next(unfinished)), 0)
  end
end

---@param source table
---@param message string
function registry.load_failed(source, message)
  if #registry.list > MOST_CASES then
    return
  end
  local fault = message:find(".lua:", 1, true) and message or source.path .. ": " .. message
  add {
    id = source.path,
    location = source.path,
    fault = fault,
    unloaded = true,
    requirements = {},
    needs = {},
  }
end

---@param repetition table
---@param declared table[]
local function add_repeats(repetition, declared)
  for _, pattern in ipairs(repetition.patterns) do
    local count = #registry.list
    for _, entry in ipairs(declared) do
      -- The built-in suite must not depend on what a user adds.
      local may = entry.source and not entry.patterns
        and (entry.source.built_in or not repetition.source.built_in)
      if may and entry.id:find(pattern) then
        local all = table.move(entry.needs, 1, #entry.needs, 1, {})
        add {
          id = repetition.id .. entry.id,
          location = entry.location,
          source = entry.source,
          requirements = entry.requirements,
          needs = table.move(repetition.needs, 1, #repetition.needs, #all + 1, all),
          fault = entry.fault,
          monitored = entry.monitored,
          repeats = { number = repetition.number, source = repetition.source, of = entry },
        }
      end
    end
    if #registry.list == count then
      local message = ("%s: no case matches '%s'"):format(repetition.location, pattern)
      registry.load_failed(repetition.source, message)
    end
  end
end

---@param list string[]
---@param more string[]
local function add_once(list, more)
  for _, name in ipairs(more) do
    local is_there = false
    for _, known in ipairs(list) do
      is_there = is_there or known == name
    end
    list[#list + 1] = not is_there and name or nil
  end
end

---@param entry smpcheck.Entry
local function find_parts(entry)
  entry.parts = {}
  for index, id in ipairs(entry.part_ids) do
    local part = registry.by_id[id]
    if not part or part.fault or part.part_ids or part.monitored then
      entry.fault = ("%s: there is no plain case '%s' to join"):format(entry.location, id)
      return
    end
    entry.parts[index] = part
    add_once(entry.requirements, part.requirements)
    add_once(entry.needs, part.needs)
  end
  entry.fault = not entry.parts[1] and entry.location .. ": it joins no case" or nil
end

---Once every file is loaded: completes each `join_cases`, and puts the cases in the place of each
---`repeat_cases`.
function registry.complete()
  local declared = registry.list
  for _, entry in ipairs(declared) do
    if entry.part_ids then
      find_parts(entry)
    end
  end
  registry.list = {}
  for _, entry in ipairs(declared) do
    if entry.patterns then
      add_repeats(entry, declared)
    else
      registry.list[#registry.list + 1] = entry
    end
  end
  if #registry.list > MOST_CASES then
    error(registry.OVER_THE_LIMIT, 0)
  end
end

return registry

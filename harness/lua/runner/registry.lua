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
---@field run fun(t: smpcheck.Context)

---@class smpcheck.Entry
---@field id string
---@field location string
---@field requirements string[]
---@field needs string[]
---@field source? table
---@field early? boolean
---@field fault? string why it cannot run
---@field unloaded? boolean it stands for a whole file

local KEYS = { checks = "table", needs = "table?", early = "boolean?", run = "function" }
local MOST_CASES = 20000

local registry = {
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
  for _, id in ipairs(checks) do
    catalogue.get(id)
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
local function skip_declaration()
  return do_nothing
end

---Runs a file for its declarations. A faulty case becomes an entry that says what is wrong.
---@param source table
function registry.load(source)
  local unfinished, globals, prefix = {}, { print = do_nothing }, ""
  function globals.family(name, declare)
    local outer = prefix
    prefix = name
    declare(name)
    prefix = outer
  end
  globals.requirement = keyword(catalogue.add, unfinished)
  globals.smp_function = keyword(function(name, given)
    define_function(name, given)
    globals.smp = layouts.public
  end, unfinished)
  globals.case = keyword(function(id, given)
    if #registry.list >= MOST_CASES then
      error(("over the limit of %d cases"):format(MOST_CASES))
    end
    if tostring(id):sub(1, #prefix) ~= prefix then
      error(("case %s is not of its family, %s"):format(tostring(id), prefix))
    end
    local location = where.current(source.path) or source.path
    local entry =
      { id = tostring(id), location = location, source = source, requirements = {}, needs = {} }
    entry.fault = select(2, xpcall(read_case, where.explain, entry, given))
    add(entry)
  end, unfinished)

  local fine, problem = xpcall(environment.execute, where.explain, source, environment.new(globals))
  if not fine or next(unfinished) then
    error(not fine and problem or select(2, next(unfinished)), 0)
  end
end

---@param source table
---@param message string
function registry.load_failed(source, message)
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

---Runs the case's file again in a fresh environment, so that no case sees what another did.
---@param entry smpcheck.Entry
---@param print function
---@return fun(t: smpcheck.Context)
function registry.instantiate(entry, print)
  local run
  local function take(given)
    run = run or given.run
  end
  environment.execute(
    entry.source,
    environment.new {
      print = print,
      requirement = skip_declaration,
      smp_function = skip_declaration,
      case = function(id) return id == entry.id and take or do_nothing end,
      -- Generated cases are many, and only one family of them need be generated again.
      family = function(prefix, declare)
        if entry.id:sub(1, #prefix) == prefix then
          declare(prefix)
        end
      end,
    }
  )
  return run or error(entry.location .. ": the file did not declare this case a second time", 0)
end

return registry

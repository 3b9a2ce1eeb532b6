-- A case's function, such that it sees nothing that another case did.

local attempt = require "runner.attempt"
local checkpoint = require "runner.checkpoint"
local environment = require "runner.environment"

-- Running a file again for each of its cases takes a time that grows as their number squared.
local MOST_CASES_TO_DECLARE_AGAIN = 500

local function do_nothing() end

local function skip_declaration()
  return do_nothing
end

local print_for_case, roll_back = do_nothing, do_nothing

---Runs a file in a fresh environment.
---@param source table
---@param id string|false the only case that is wanted, or false for all
---@return { runs: table<string, function>, prepares: function[], loaded: table, globals: table }
local function declare(source, id)
  local file = { runs = {}, prepares = {} }
  file.globals, file.loaded = environment.new {
    print = function(...) print_for_case(...) end,
    requirement = skip_declaration,
    smp_function = skip_declaration,
    join_cases = skip_declaration,
    case = function(name)
      return id and name ~= id and do_nothing
        or function(given) file.runs[name] = file.runs[name] or given.run end
    end,
    repeat_cases = function()
      return function(given) table.insert(file.prepares, given.prepare) end
    end,
    -- Generated cases are many, and only one family of them need be generated again.
    family = function(prefix, generate)
      if not id or id:sub(1, #prefix) == prefix then
        generate(prefix)
      end
    end,
  }
  environment.execute(source, file.globals)
  return file
end

---@param entry smpcheck.Entry as it was declared by `case`
---@return fun(t: smpcheck.Context)
local function run_of(entry)
  roll_back()
  roll_back = do_nothing
  local source = entry.source
  if source.case_count > MOST_CASES_TO_DECLARE_AGAIN then
    source.declared = source.declared or declare(source, false)
  end
  local file = source.declared or declare(source, entry.id)
  local run = file.runs[entry.id]
    or error(entry.location .. ": the file did not declare this case a second time", 0)
  roll_back = source.declared and checkpoint(run, file.loaded) or do_nothing
  return run
end

---@param entry smpcheck.Entry
---@param print function
---@return fun(t: smpcheck.Context)
return function(entry, print)
  print_for_case = print
  local repeats = entry.repeats
  local original = repeats and repeats.of or entry
  local prepare = repeats and declare(repeats.source, "").prepares[repeats.number] or do_nothing
  return function(t)
    prepare(t)
    if original.parts then
      return attempt.run_parts(original.parts, function(part) run_of(part)(t) end)
    end
    attempt.part = original
    run_of(original)(t)
  end
end

-- The fresh environment in which a file of cases runs. It reaches no file, process or socket, so
-- the only way to the device is through the engine and its consent check.

local core = require "core"
local layouts = require "runner.layouts"

local environment = {}

local modules = {}
for _, source in ipairs(core.sources) do
  if not source.runner then
    modules[source.module] = modules[source.module] or source
  end
end

-- Earlier names, which users' cases may still require.
modules["common.scenes"] = modules["common.setups"]
modules["common.survey"] = modules["common.device"]

getmetatable("").__metatable = "string"

local SHARED = {
  _VERSION = _VERSION,
  assert = assert,
  error = error,
  getmetatable = getmetatable,
  ipairs = ipairs,
  pairs = pairs,
  pcall = pcall,
  rawequal = rawequal,
  rawlen = rawlen,
  select = select,
  tonumber = tonumber,
  tostring = tostring,
  type = type,
  xpcall = xpcall,
}

-- So that it also works on the read-only tables, which show their members through __pairs.
function SHARED.next(value, key)
  return (getmetatable(value) == "frozen" and pairs(value) or next)(value, key)
end

-- A finaliser would run during some later case, outside any limit.
function SHARED.setmetatable(value, metatable)
  if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
    error("a case cannot have a __gc metamethod", 2)
  end
  return setmetatable(value, metatable)
end

local GLOBALS = { __index = SHARED, __metatable = "environment" }
local LIBRARIES = {}
for name, library in pairs { math = math, string = string, table = table, utf8 = utf8 } do
  LIBRARIES[name] = { __index = library, __metatable = "library" }
end

---Runs a file. It is compiled once; taking _ENV as an argument gives each run its own.
---@param source table
---@param globals table
---@return any
function environment.execute(source, globals)
  if not source.chunk then
    local text = "local _ENV = ...; " .. core.name_expected_fields((source.text:gsub("^#", "--")))
    local chunk, problem = load(text, "=" .. source.path, "t", nil)
    -- Lua shortens a long path in its own messages.
    source.chunk = chunk or error(source.path .. (problem:match(":%d+: .*") or ": " .. problem), 0)
  end
  return source.chunk(globals)
end

---@param globals table the declaring functions and `print`; the rest is added
---@return table globals, table loaded the modules that it comes to require
function environment.new(globals)
  local loaded = {}
  for name, overlay in pairs(LIBRARIES) do
    globals[name] = setmetatable({}, overlay)
  end
  globals._G = globals
  globals.smp = layouts.public[layouts.is_for_user]
  function globals.include(name)
    local source = modules[name]
      or error(("no module '%s'%s"):format(tostring(name), core.suggest(name, modules)))
    return environment.execute(source, globals)
  end
  function globals.require(name)
    if loaded[name] == nil then
      loaded[name] = false
      loaded[name] = globals.include(name) or true
    end
    return loaded[name] or error(("module '%s' requires itself"):format(name), 2)
  end
  return setmetatable(globals, GLOBALS), loaded
end

return environment

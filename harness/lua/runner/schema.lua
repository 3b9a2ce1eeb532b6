-- Checks the tables that cases declare, so that a misspelt key is an error and not a silent gap.

local core = require "core"

local schema = {}

---@param what string
---@param given any
---@param types table<string, string> the type of each key; with "?" after it, it may be left out
function schema.check(what, given, types)
  if type(given) ~= "table" then
    error(("%s is a table, not a %s"):format(what, type(given)))
  end
  for key in next, given do
    if not types[key] then
      error(("%s has no key '%s'%s"):format(what, tostring(key), core.suggest(key, types)))
    end
  end
  for key, wanted in pairs(types) do
    local value = rawget(given, key)
    local found = math.type(value) == "integer" and "integer" or type(value)
    if found ~= wanted and found .. "?" ~= wanted and (value ~= nil or wanted:sub(-1) ~= "?") then
      error(("%s needs '%s' to be of type %s"):format(what, key, (wanted:gsub("%?", ""))))
    end
  end
end

---A plain copy of a list of strings.
---@param what string
---@param given? table
---@return string[]
function schema.strings(what, given)
  local list = {}
  for key, value in pairs(given or {}) do
    if type(value) ~= "string" or math.type(key) ~= "integer" or key < 1 or key > #given then
      error(what .. " is a list of strings")
    end
    list[key] = value
  end
  return list
end

---Ids appear in file names, globs and shell commands.
---@param what string
---@param id any
function schema.id(what, id)
  if type(id) ~= "string" or #id > 160 or not id:find("^%w[%w%._/+-]*$") then
    error(("%s '%s' must be letters, digits and . _ / + -"):format(what, tostring(id)))
  end
end

return schema

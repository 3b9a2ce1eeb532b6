-- Places in the cases' own files, for messages.

local core = require "core"

local where = {}

local DEEPEST = 60

---@type table<string, "runner"|"case">
local owners = {}
for _, source in ipairs(core.sources) do
  owners["=" .. source.path] = source.runner and "runner" or "case"
end

---@param callee function
---@return boolean
function where.is_in_a_case(callee)
  return owners[debug.getinfo(callee, "S").source] == "case"
end

---The innermost place on the stack that is in `path`, or else in any file of cases.
---@param path? string
---@return string?
function where.current(path)
  local innermost, outside_libraries
  for level = 2, DEEPEST do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      break
    end
    if owners[frame.source] == "case" then
      local place = frame.source:sub(2) .. ":" .. frame.currentline
      if not path or frame.source:sub(2) == path then
        return place
      end
      innermost = innermost or place
      if not place:find "/lib/" and not place:find "^cases/common/" then
        outside_libraries = outside_libraries or place
      end
    end
  end
  return outside_libraries or innermost
end

---An error handler: the message starts with a place that the case's author can open.
---@param problem any
---@return any
function where.explain(problem)
  if type(problem) ~= "string" then
    return ("%s: an error with a %s for a message"):format(where.current(), type(problem))
  end
  local place = where.current()
  local message = problem:gsub("^harness/lua/runner/[%w_]+%.lua:%d+: ", "")
  if not place or message:find("%.lua:%d+: ") then
    return message
  end
  return place .. ": " .. message
end

return where

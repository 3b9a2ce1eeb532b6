-- Read-only views, so that what cases share cannot carry anything from one to the next.

local function refuse(_, key)
  error(("'%s' belongs to a table that all cases share; change a copy"):format(tostring(key)), 2)
end

---A deep, read-only copy. It works with indexing, `#`, `ipairs` and `pairs`.
---@generic T
---@param value T
---@return T
local function freeze(value)
  if type(value) ~= "table" or getmetatable(value) == "frozen" then
    return value
  end
  local copy = {}
  for key, member in pairs(value) do
    copy[key] = freeze(member)
  end
  local function step(_, key)
    return next(copy, key)
  end
  return setmetatable({}, {
    __index = copy,
    __newindex = refuse,
    __len = function() return #copy end,
    __pairs = function() return step end,
    __metatable = "frozen",
  })
end

return freeze

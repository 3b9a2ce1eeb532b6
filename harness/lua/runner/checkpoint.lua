-- Undoing what a case does to the variables and tables that it shares with others of its file.

local where = require "runner.where"

---Notes all that a case can reach and change.
---@param run function the case
---@param loaded table the modules that its file has required
---@return fun() roll_back
return function(run, loaded)
  local tables, upvalues, seen, waiting = {}, {}, {}, { run, loaded }
  local function reach(value)
    local kind = type(value)
    if (kind == "table" or kind == "function") and not seen[value] then
      seen[value], waiting[#waiting + 1] = true, value
    end
  end
  while waiting[1] do
    local value = table.remove(waiting)
    if type(value) == "function" then
      for index = 1, where.is_in_a_case(value) and debug.getinfo(value, "u").nups or 0 do
        local _, held = debug.getupvalue(value, index)
        upvalues[#upvalues + 1] = { value, index, held }
        reach(held)
      end
    elseif getmetatable(value) ~= "frozen" then
      local copy = {}
      for key, held in next, value do
        copy[key] = held
        reach(key)
        reach(held)
      end
      tables[value] = { copy, debug.getmetatable(value) }
      reach(getmetatable(value))
    end
  end

  return function()
    for _, upvalue in ipairs(upvalues) do
      debug.setupvalue(upvalue[1], upvalue[2], upvalue[3])
    end
    for value, before in next, tables do
      for key in next, value do
        rawset(value, key, nil)
      end
      for key, held in next, before[1] do
        rawset(value, key, held)
      end
      debug.setmetatable(value, before[2])
    end
  end
end

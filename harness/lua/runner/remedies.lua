-- What to tell a user who wants a skipped case to run.

local core = require "core"

local AND = "; and "

local remedies = {}

---Keeps what is allowed already, so that it can replace the user's flag.
---@param wanted string levels, as --allow takes them
---@return string
function remedies.allow(wanted)
  local path, levels = core.path(), {}
  for _, level in ipairs { "configure", "persist", "disrupt" } do
    if level == "configure" or path[level] or wanted:find(level) or wanted:find "all" then
      levels[#levels + 1] = level
    end
  end
  return "--allow " .. (#levels == 3 and "all" or table.concat(levels, ","))
end

---Each step once, with one --allow at the end.
---@param a? string
---@param b? string
---@return string
function remedies.join(a, b)
  local steps, wanted = {}, nil
  for step in ((a or "") .. AND .. (b or "") .. AND):gmatch("(.-)" .. AND) do
    local levels = step:match "^%-%-allow (.*)"
    if levels then
      wanted = (wanted or "") .. "," .. levels
    elseif step ~= "" and not steps[step] then
      steps[step], steps[#steps + 1] = true, step
    end
  end
  steps[#steps + 1] = wanted and remedies.allow(wanted)
  return table.concat(steps, AND)
end

---Whatever has a remedy other than consent is for the rig to supply.
---@param remedy? string|false
---@return smpcheck.Cause?
function remedies.cause(remedy)
  if remedy and remedy ~= "" then
    return remedy:find "^%-%-allow" and "consent" or "rig"
  end
end

return remedies

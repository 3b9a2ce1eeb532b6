-- What to tell a user whose consent falls short.

local core = require "core"

local consent = {}

---Keeps what is allowed already, so that it can replace the user's flag.
---@param wanted string levels, as --allow takes them
---@return string
function consent.remedy(wanted)
  local path, levels = core.path(), {}
  for _, level in ipairs { "configure", "persist", "disrupt" } do
    if level == "configure" or path[level] or wanted:find(level) or wanted == "all" then
      levels[#levels + 1] = level
    end
  end
  return "--allow " .. (#levels == 3 and "all" or table.concat(levels, ","))
end

return consent

local needs = require "common.needs"
local routes = require "draft-2006.lib.routes"

needs["route-table"] = function(t)
  if not routes.table_phys(t)[1] then
    return "no phy has table routing and route indexes", false
  end
end

---@type smpcheck.Profile
return {
  survey = require "draft-2006.lib.device",
  needs = needs,
  priorities = function()
    return require("common.ranks").pairs(
      function(_, second) return second == "SMP_FUNCTION_FAILED" end
    )
  end,
}

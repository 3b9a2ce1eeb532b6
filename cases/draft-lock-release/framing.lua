-- The framing rules, on each function that the document names.

local checks = require "draft-2006.lib.checks"
local discard = require "common.generate.discard"
local framing = require "common.generate.framing"
local request_length = require "common.generate.request_length"
local setups = require "common.setups"

for _, name in ipairs { "zone_lock", "activate_zone_locked_update", "zone_lock_release" } do
  framing.of_function(setups.of[name])
  request_length.of_function(setups.of[name])
  discard.of_function(setups.of[name])
end

framing.of_refusals(function(t, sender)
  if t:has "configure" then
    sender:zone_lock_release()
  end
end)
framing.of_unknown_functions()
discard.of_any_frame("report_zone_permission", { most_descriptors = 1 })

-- The procedure's results are read back through this report.
case "fixture/permission-report" {
  checks = { "permission.report", "framing.list-length" },
  run = function(t)
    local sender = t:initiators()
    for _, first in ipairs { 0, 127 } do
      local page = sender:report_zone_permission { first_group = first, most_descriptors = 2 }
      checks.count(t, page:expect "ACCEPTED", 1, math.min(2, 128 - first))
    end
  end,
}

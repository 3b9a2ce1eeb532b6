-- Each function with a wrong length, with a lock violation, and with both.

local declare_matrix = require "common.generate.priority"
local faults = require "common.faults"

local taken = faults.other_holder "lock.exclusive"
taken.code_rule = "lock.exclusive-code"

for _, described in ipairs(require("common.ranks").functions()) do
  declare_matrix(
    described.name,
    described.role == "LOCK" and { faults.length, taken }
      or { faults.length, faults.unlocked, faults.not_holder }
  )
end

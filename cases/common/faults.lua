-- The faults that requests of every profile with a lock can have.

local state = require "common.state"

---@class smpcheck.Fault
---@field slug string
---@field results string[] what it may be answered with
---@field rule string what a wrong answer to this fault alone breaks
---@field code_rule? string if given, `rule` asks only for a refusal, and this for the result
---@field needs? string[]
---@field twist? smpcheck.Twist
---@field spoil? fun(t: smpcheck.Context, fields: table)
---@field excludes? string the slug of a fault that cannot occur with it
---@field partial? boolean the list's valid descriptors may have been loaded: that only warns

local faults = {}

faults.length = {
  slug = "length",
  results = { "INVALID_REQUEST_FRAME_LENGTH" },
  rule = "framing.request-length",
  needs = { "malformed" },
  spoil = function(_, fields) fields.pad = 4 end,
}

faults.change_count = {
  slug = "change-count",
  results = { "INVALID_EXPANDER_CHANGE_COUNT" },
  rule = "change-count.expected",
  needs = { "sas-2" },
  spoil = function(t, fields)
    fields.expected_change_count = state.wrong_change_count((t:initiators()))
  end,
}

faults.unlocked = {
  slug = "unlocked",
  results = { "ZONE_LOCK_VIOLATION" },
  rule = "lock.required",
  twist = { lock = "none" },
  excludes = "other-holder",
}

---@param rule string
---@return smpcheck.Fault
function faults.other_holder(rule)
  return {
    slug = "other-holder",
    results = { "ZONE_LOCK_VIOLATION" },
    rule = rule,
    needs = { "two-initiators" },
    twist = { lock = "other" },
  }
end
faults.not_holder = faults.other_holder "lock.holder-only"

return faults

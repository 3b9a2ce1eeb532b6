-- cases/PROFILE/profile.lua: what a profile adds to the runner.

local core = require "core"
local environment = require "runner.environment"

---@class smpcheck.Profile
---@field survey? fun(t: smpcheck.Context): table reads the device once; gives `t.device`
---@field needs? table<string, smpcheck.Need> further names for a case's `needs`
---@field fit_request? fun(t: smpcheck.Context, described: smpcheck.Function, fields: table): table
---gives a request the form that the device knows, or ends the case
---@field may_lack? fun(t: smpcheck.Context, code: integer): boolean 01h is no fault of the device
---@field first_cases? fun(): table<string, boolean> those that a policy of format 1 can demand
---@field quick_cases? fun(): string lines of "ID EXCHANGES ACTIVATIONS" for --quick, best first
---@field priorities? fun(): smpcheck.Priority[] every pair of its priority table

---@class smpcheck.Priority
---@field function_name string
---@field first string a result's name
---@field second string
---@field impossible? boolean no request can have both faults

local name = core.profile_name() .. ".profile"

for _, source in ipairs(core.sources) do
  if source.module == name then
    ---@type smpcheck.Profile
    return environment.execute(source, (environment.new {}))
  end
end
return {}

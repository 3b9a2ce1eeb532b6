-- The expander's zoning state: read it, work out what it should become, and compare.

local permissions = require "common.permissions"
local readback = require "common.readback"

---A member is nil where the device does not show it, or no rule says what it is.
---@class smpcheck.Values
---@field enabled? boolean
---@field permissions? string
---@field phys? table<integer, integer> see readback.FLAGS
---@field password? string

---@class smpcheck.State
---@field lock { zone_locked: boolean, active_zone_manager: string?, inactivity_limit: integer? }
---@field general table<string, integer> the STP limits
---@field current smpcheck.Values
---@field shadow smpcheck.Values
---@field saved smpcheck.Values
---@field default smpcheck.Values
---@field change_count integer
---@field seen table the responses that it came from
---@field reader smpcheck.Initiator
---@field with_defaults? boolean

---The requirement that a difference breaks: one for all, or a table in which the most specific of
---"shadow.phys", "shadow", "phys" and [1] counts. False leaves a difference unjudged.
---@alias smpcheck.Blame string|table<string|integer, string|false>

local state = {}

state.STP_LIMITS = { "stp_bus_inactivity_limit", "stp_connect_time_limit", "stp_nexus_loss_time" }
local LOCK_FIELDS = { "zone_locked", "active_zone_manager", "inactivity_limit" }
local PARTS = { "enabled", "permissions", "phys", "password" }
local SAME = { subject = "state" }

---@param reader smpcheck.Initiator
---@param kind string
---@return string? password nil if the device keeps it to itself, as it may
---@return smpcheck.Response?
local function read_password(reader, kind)
  if not smp.functions.report_zone_manager_password then
    return nil
  end
  local report = reader:report_zone_manager_password { report_type = readback.REPORT_TYPE[kind] }
  return report:is "ACCEPTED" and report:get "password" or nil, report
end

---@param t smpcheck.Context
---@param options? { defaults: boolean?, surely: boolean?, reader: smpcheck.Initiator? }
---@return smpcheck.State
function state.read(t, options)
  options = options or {}
  local reader, can_save = options.reader or t:initiators(), t.device.can_save
  local general = reader:report_general():given()
  local locked = general.zone_locked
  local found, by_phy = readback.phys(t, reader, options.surely)
  found.seen = { general = general, phys = by_phy, permissions = {}, password = {} }
  found.reader, found.with_defaults = reader, options.defaults
  found.change_count = general.change_count
  found.lock = {
    zone_locked = locked,
    active_zone_manager = locked and general.active_zone_manager or nil,
    inactivity_limit = locked and general.inactivity_limit or nil,
  }
  found.general = {}
  for _, name in ipairs(state.STP_LIMITS) do
    found.general[name] = general[name]
  end
  found.current.enabled = general.zoning_enabled
  found.shadow = locked and found.shadow or {}
  for _, part in ipairs(PARTS) do
    if not can_save[part] then
      found.saved[part] = nil
    end
  end

  local has_table = { current = true, shadow = locked, saved = can_save.permissions, default = options.defaults }
  local has_password = { current = true, saved = can_save.password, default = options.defaults }
  for _, kind in ipairs(readback.KINDS) do
    if has_table[kind] then
      found[kind].permissions, found.seen.permissions[kind] = readback.permissions(t, reader, kind)
    end
    if has_password[kind] then
      found[kind].password, found.seen.password[kind] = read_password(reader, kind)
    end
  end
  t:check(found.change_count ~= 0, {
    subject = "CHANGE COUNT", expected = "1 or more", got = 0, response = general, field = "change_count",
  }, "change-count.never-zero")
  return found
end

---@generic T: table
---@param original T
---@return T
local function shallow_copy(original)
  local copy = {}
  for key, value in pairs(original) do
    copy[key] = value
  end
  return copy
end

---A state to edit. Replace its `phys` tables whole: they are shared with the original.
---@param original smpcheck.State
---@return smpcheck.State
function state.copy(original)
  local copy = shallow_copy(original)
  for _, key in ipairs { "lock", "general", table.unpack(readback.KINDS) } do
    copy[key] = shallow_copy(original[key])
  end
  return copy
end

---@param original smpcheck.State
---@return smpcheck.State
function state.activated(original)
  local copy = state.copy(original)
  for part, value in pairs(original.shadow) do
    copy.current[part] = value
  end
  return copy
end

---@param original smpcheck.State
---@return smpcheck.State
function state.unlocked(original)
  local copy = state.copy(original)
  copy.lock, copy.shadow = { zone_locked = false }, {}
  return copy
end

---@param setting integer
---@return string
local function show_phy(setting)
  local words = { "zone group " .. (setting & 0xff) }
  for index, flag in ipairs(readback.FLAGS) do
    if setting >> 7 + index & 1 == 1 then
      words[#words + 1] = flag:upper():gsub("_", " ")
    end
  end
  return table.concat(words, ", ")
end

---Each gives evidence of how one part of two sets of values differs, or nil.
---@type table<string, fun(kind: string, wanted: any, got: any, seen: table): smpcheck.Evidence?>
local differences = {}

function differences.enabled(kind, wanted, got, seen)
  local response = kind == "current" and seen.general or select(2, next(seen.phys))
  return wanted ~= got and {
    subject = kind .. " ZONING ENABLED", expected = wanted, got = got, response = response,
    field = kind == "current" and "zoning_enabled" or kind .. "_zoning_enabled",
  } or nil
end

function differences.permissions(kind, wanted, got, seen)
  if wanted == got then
    return nil
  end
  local evidence, row = permissions.difference(kind .. " permission table", wanted, got)
  while not seen.permissions[kind][row] do
    row = row - 1
  end
  evidence.response = seen.permissions[kind][row]
  return evidence
end

function differences.phys(kind, wanted, got, seen)
  local first
  for id, setting in pairs(wanted) do
    if got[id] ~= setting and (not first or id < first) then
      first = id
    end
  end
  return first and {
    subject = ("%s zone phy information of phy %d"):format(kind, first),
    expected = show_phy(wanted[first]), got = show_phy(got[first]), response = seen.phys[first],
    field = kind == "current" and "zone_group" or kind .. "_zone_group",
  }
end

function differences.password(kind, wanted, got, seen)
  return wanted ~= got and {
    subject = kind .. " password", expected = "the one that was set last (masked)", got = "another",
    response = seen.password[kind], field = "password",
  } or nil
end

---@param blame smpcheck.Blame
---@param kind string
---@param part? string
---@return string|false|nil
local function blamed(blame, kind, part)
  if type(blame) == "string" then
    return blame
  end
  local requirement = part and blame[kind .. "." .. part]
  if requirement == nil then
    requirement = blame[kind]
  end
  if requirement == nil and part then
    requirement = blame[part]
  end
  return requirement == nil and blame[1] or requirement
end

---Every judgement, as { requirement, evidence or nil, part }.
---@param wanted smpcheck.State
---@param got smpcheck.State
---@param blame smpcheck.Blame
---@return table[]
local function compare(wanted, got, blame)
  local judgements = {}
  for kind, names in pairs { lock = LOCK_FIELDS, general = state.STP_LIMITS } do
    local evidence
    for _, name in ipairs(names) do
      local a, b = wanted[kind][name], got[kind][name]
      if not evidence and a ~= nil and b ~= nil and a ~= b then
        local subject = name:upper():gsub("_", " ")
        evidence = { subject = subject, expected = a, got = b, response = got.seen.general, field = name }
      end
    end
    judgements[kind == "lock" and 1 or 2] = { blamed(blame, kind), evidence }
  end
  for _, kind in ipairs(readback.KINDS) do
    for _, part in ipairs(PARTS) do
      local a, b = wanted[kind][part], got[kind][part]
      if a ~= nil and b ~= nil then
        judgements[#judgements + 1] = { blamed(blame, kind, part), differences[part](kind, a, b, got.seen), part }
      end
    end
  end
  return judgements
end

---Judges every difference of `got` from `wanted`.
---@param t smpcheck.Context
---@param wanted smpcheck.State
---@param got smpcheck.State
---@param blame smpcheck.Blame
---@param after string what was just done, for the message
---@return smpcheck.State got
function state.judge(t, wanted, got, blame, after)
  local judgements = compare(wanted, got, blame)
  for _, judgement in ipairs(judgements) do
    -- A fault of DISCOVER LIST is not to be blamed on another rule.
    if judgement[1] and judgement[2] and (judgement[3] == "phys" or judgement[3] == "enabled") then
      got = state.read(t, { defaults = got.with_defaults, reader = got.reader, surely = true })
      judgements = compare(wanted, got, blame)
      break
    end
  end
  for _, judgement in ipairs(judgements) do
    local requirement, evidence = judgement[1], judgement[2]
    if evidence then
      evidence.subject = ("after %s: %s"):format(after, evidence.subject)
    end
    if requirement then
      t:check(not evidence, evidence or SAME, requirement)
    end
  end
  return got
end

---Reads the state in the way that `wanted` was read, and judges it.
---@param t smpcheck.Context
---@param wanted smpcheck.State
---@param blame smpcheck.Blame
---@param after string
---@return smpcheck.State got
function state.expect(t, wanted, blame, after)
  local got = state.read(t, { defaults = wanted.with_defaults, reader = wanted.reader })
  return state.judge(t, wanted, got, blame, after)
end

return state

-- The expander's zoning state: read it, work out what it should become, and compare.

local permissions = require "common.permissions"
local presence = require "common.presence"
local readback = require "common.readback"

---A member is nil where the device does not show it, or no rule says what it is.
---@class smpcheck.Values
---@field enabled? boolean
---@field permissions? string
---@field phys? table<integer, integer> see readback.FLAGS
---@field password? string

---@class smpcheck.State
---@field lock { zone_locked: boolean, active_zone_manager: string?, inactivity_limit: integer? }
---@field general table<string, integer> the settings of CONFIGURE GENERAL
---@field current smpcheck.Values
---@field shadow smpcheck.Values
---@field saved smpcheck.Values
---@field default smpcheck.Values
---@field seen table the responses that it came from
---@field options table how it was read

---The requirement that a difference breaks: one for all, or a table in which the most specific of
---"shadow.phys", "shadow", "phys" and [1] counts. False leaves a difference unjudged.
---@alias smpcheck.Blame string|table<string|integer, string|false>

local state = {
  ---Set by cases about the password: it is then worth asserting presence to read it.
  reveals_password = false,
}

---Those that two sources have.
state.GENERAL_SETTINGS = {
  "stp_bus_inactivity_limit",
  "stp_connect_time_limit",
  "stp_nexus_loss_time",
  "initial_time_to_reduced_functionality",
  "stp_reject_to_open_limit",
}
local IN_REPORT_GENERAL = { "lock", "general" }
local PARTS = { "enabled", "permissions", "phys", "password" }
local KEYS = {}
for _, kind in ipairs(readback.KINDS) do
  KEYS[kind] = {}
  for _, part in ipairs(PARTS) do
    KEYS[kind][part] = kind .. "." .. part
  end
end
-- Saved and default values have rules of their own. They stand in for a general blame, unless that
-- is about a request that was to change nothing at all, or about saving.
local OWN_RULES = smp.has_requirement "save.targets"
    and { saved = "save.targets", default = "save.defaults-fixed" }
  or {}
local COVERS_ALL = { refusal = true, framing = true, save = true }
local SAME = { subject = "state" }

---@param t smpcheck.Context
---@param reader smpcheck.Initiator
---@param kind string
---@return string? password nil if the device keeps it to itself, as it may
---@return smpcheck.Response?
local function read_password(t, reader, kind)
  if not smp.functions.report_zone_manager_password then
    return nil
  end
  local request = { report_type = readback.REPORT_TYPE[kind] }
  local report = reader:report_zone_manager_password(request)
  if
    state.reveals_password
    and report:is "REFUSED"
    and t:has "presence"
    and not reader:report_general().physical_presence_asserted
  then
    presence.set(t, true)
    report = reader:report_zone_manager_password(request)
    presence.set(t, false)
  end
  return report:is "ACCEPTED" and report:get "password" or nil, report
end

---@param t smpcheck.Context
---@param response smpcheck.Response
---@return integer count which is not zero
function state.expect_change_count(t, response)
  local count = response.change_count
  local evidence = count == 0
    and {
      subject = "CHANGE COUNT",
      expected = "1 or more",
      got = 0,
      response = response,
      field = "change_count",
      harmless = true,
    }
  t:check(count ~= 0, evidence or SAME, "change-count.never-zero")
  return count
end

---A count so far from the present one that link events cannot make it right.
---@param reader smpcheck.Initiator
---@return integer
function state.wrong_change_count(reader)
  return (reader:report_general().change_count + 0x7fff) % 0xffff + 1
end

---@param t smpcheck.Context
---@param options? { defaults: boolean?, surely: boolean?, reader: smpcheck.Initiator? }
---@return smpcheck.State
function state.read(t, options)
  options = options or {}
  local reader, can_save = options.reader or t:initiators(), t.device.can_save
  local general = reader:report_general():given()
  local zoning = t.device.zoning
  local locked = zoning and general.zone_locked
  local found, by_phy = { current = {}, shadow = {}, saved = {}, default = {} }, {}
  if zoning then
    found, by_phy = readback.phys(t, reader, options.surely)
  end
  found.seen = { general = general, phys = by_phy, permissions = {}, password = {} }
  found.options = { reader = reader, defaults = options.defaults, surely = options.surely }
  found.lock = {
    zone_locked = locked,
    active_zone_manager = locked and general.active_zone_manager or nil,
    inactivity_limit = locked and general.inactivity_limit or nil,
  }
  found.general = {}
  for _, name in ipairs(state.GENERAL_SETTINGS) do
    found.general[name] = general:get(name)
  end
  if not zoning then
    return found
  end
  found.current.enabled = general.zoning_enabled
  found.shadow = locked and found.shadow or {}
  for _, part in ipairs(PARTS) do
    if not can_save[part] then
      found.saved[part] = nil
    end
  end

  local has_table =
    { current = true, shadow = locked, saved = can_save.permissions, default = options.defaults }
  local has_password = { current = true, saved = can_save.password, default = options.defaults }
  for _, kind in ipairs(readback.KINDS) do
    if has_table[kind] then
      found[kind].permissions, found.seen.permissions[kind] = readback.permissions(t, reader, kind)
    end
    if has_password[kind] then
      found[kind].password, found.seen.password[kind] = read_password(t, reader, kind)
    end
  end
  if smp.has_requirement "change-count.never-zero" then
    state.expect_change_count(t, general)
  end
  if not OWN_RULES.default then
    found.default = {}
  end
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
  if original.lock.zone_locked and original.shadow.enabled == nil then
    copy.current.enabled = nil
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

---@param wanted table<any, any>
---@param got table<any, any>
---@return any key the lowest under which they differ
local function first_difference(wanted, got)
  local first
  for key, value in pairs(wanted) do
    local other = got[key]
    if other ~= value and other ~= nil and (not first or key < first) then
      first = key
    end
  end
  return first
end

---Each gives evidence of how one part of two sets of values differs.
---@type table<string, fun(kind: string, wanted: any, got: any, seen: table): smpcheck.Evidence>
local evidence_of = {}

function evidence_of.enabled(kind, wanted, got, seen)
  return {
    subject = kind .. " ZONING ENABLED",
    expected = wanted,
    got = got,
    response = kind == "current" and seen.general or select(2, next(seen.phys)),
    field = kind == "current" and "zoning_enabled" or kind .. "_zoning_enabled",
  }
end

function evidence_of.permissions(kind, wanted, got, seen)
  local evidence, source, target = permissions.difference(kind .. " permission table", wanted, got)
  local first = source
  while not seen.permissions[kind][first] do
    first = first - 1
  end
  evidence.response = seen.permissions[kind][first]
  evidence.byte = permissions.byte_in_report(got, source - first, target)
  return evidence
end

function evidence_of.phys(kind, wanted, got, seen)
  local id = first_difference(wanted, got)
  return {
    subject = ("%s zone phy information of phy %d"):format(kind, id),
    expected = show_phy(wanted[id]),
    got = show_phy(got[id]),
    response = seen.phys[id],
    field = kind == "current" and "zone_group" or kind .. "_zone_group",
  }
end

function evidence_of.password(kind, _, _, seen)
  return {
    subject = kind .. " password",
    expected = "the one that was set last (masked)",
    got = "another",
    response = seen.password[kind],
    field = "password",
  }
end

---@param blame smpcheck.Blame
---@param kind string
---@param part? string
---@return string|false|nil
local function blamed(blame, kind, part)
  local general = blame
  if type(blame) == "table" then
    local requirement = part and blame[KEYS[kind][part]]
    if requirement == nil then
      requirement = blame[kind]
    end
    if requirement == nil and part then
      requirement = blame[part]
    end
    if requirement ~= nil then
      return requirement
    end
    general = blame[1]
  end
  local own_rule = general and OWN_RULES[kind]
  return own_rule and not COVERS_ALL[general:match "^[^.]*"] and own_rule or general
end

-- Rules whose cases load rows, and which a device that skips the column does not break as well.
local ABOUT_ROWS = { ["permission.every-group"] = true, ["permission.management-groups"] = true }

---@param requirement string
---@param wanted string
---@param got string
---@return string
local function rule_of_table(requirement, wanted, got)
  return ABOUT_ROWS[requirement]
      and permissions.differ_one_way(wanted, got)
      and "permission.row-and-column"
    or requirement
end

---@class smpcheck.Difference
---@field key string where it lies, such as "shadow.phys"
---@field part? string
---@field requirement string
---@field evidence smpcheck.Evidence
---@field is_fatal? boolean

---@param wanted smpcheck.State
---@param got smpcheck.State
---@param blame smpcheck.Blame
---@return smpcheck.Difference[] differences
---@return table<string, true> judged the requirements that had something to compare
local function compare(wanted, got, blame)
  local differences, judged = {}, {}
  for _, kind in ipairs(IN_REPORT_GENERAL) do
    local requirement, name = blamed(blame, kind), first_difference(wanted[kind], got[kind])
    name = name and wanted[kind].zone_locked ~= got[kind].zone_locked and "zone_locked" or name
    judged[requirement or false] = true
    if requirement and name then
      local evidence = {
        subject = name:upper():gsub("_", " "),
        expected = wanted[kind][name],
        got = got[kind][name],
        response = got.seen.general,
        field = name,
      }
      differences[#differences + 1] = { key = kind, requirement = requirement, evidence = evidence }
    end
  end
  for _, kind in ipairs(readback.KINDS) do
    local wanted_values, got_values = wanted[kind], got[kind]
    for _, part in ipairs(PARTS) do
      local a, b = wanted_values[part], got_values[part]
      local requirement = a ~= nil and b ~= nil and blamed(blame, kind, part)
      judged[requirement or false] = true
      if requirement and a ~= b and (part ~= "phys" or first_difference(a, b)) then
        differences[#differences + 1] = {
          key = KEYS[kind][part],
          requirement = part == "permissions" and rule_of_table(requirement, a, b) or requirement,
          part = part,
          evidence = evidence_of[part](kind, a, b, got.seen),
        }
        differences[#differences].evidence.harmless = OWN_RULES[kind] ~= nil -- nothing acts on them
      end
    end
  end
  judged[false] = nil
  return differences, judged
end

---@param difference smpcheck.Difference
---@return boolean
local function came_from_the_list(difference)
  return not difference.evidence.response
    and (difference.part == "phys" or difference.part == "enabled")
end

---@param differences smpcheck.Difference[]
---@return boolean
local function has_listed_difference(differences)
  for _, difference in ipairs(differences) do
    if came_from_the_list(difference) then
      return true
    end
  end
  return false
end

---Keeps what only the first reading showed. If DISCOVER LIST showed it, that is the list's fault.
---@param first smpcheck.Difference[]
---@param second smpcheck.Difference[] read by DISCOVER
---@return smpcheck.Difference[]
local function join_readings(first, second)
  local recurs = {}
  for _, difference in ipairs(second) do
    recurs[difference.key] = true
  end
  for _, difference in ipairs(first) do
    if not recurs[difference.key] then
      if came_from_the_list(difference) then
        difference.requirement, difference.evidence.harmless = "discover.list-agrees", true
      end
      second[#second + 1] = difference
    end
  end
  return second
end

---Judges every difference of `got` from `wanted`.
---@param t smpcheck.Context
---@param wanted smpcheck.State
---@param got smpcheck.State
---@param blame smpcheck.Blame
---@param after string what was just done, for the message
---@return smpcheck.State got
function state.judge(t, wanted, got, blame, after)
  local differences, judged = compare(wanted, got, blame)
  if not got.options.surely and has_listed_difference(differences) then
    local options = got.options
    got = state.read(t, { defaults = options.defaults, reader = options.reader, surely = true })
    differences = join_readings(differences, (compare(wanted, got, blame)))
  end
  -- All are recorded before one ends the case.
  for _, difference in ipairs(differences) do
    local evidence = difference.evidence
    difference.is_fatal, evidence.harmless = not evidence.harmless, true
    evidence.subject = ("after %s: %s"):format(after, evidence.subject)
    t:check(false, evidence, difference.requirement)
  end
  for _, difference in ipairs(differences) do
    if difference.is_fatal then
      t:stop_if_failed(difference.requirement)
    end
  end
  for requirement in pairs(judged) do
    t:check(true, SAME, requirement)
  end
  -- Where the device does not show this value, an activation will.
  if got.lock.zone_locked and got.shadow.enabled == nil then
    got.shadow.enabled = wanted.shadow.enabled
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
  local got = state.read(t, wanted.options)
  return state.judge(t, wanted, got, blame, after)
end

---Judges the state after the lock over `staged` was given up: no loaded value became current.
---@param t smpcheck.Context
---@param staged smpcheck.State
---@param after string
function state.expect_unlocked(t, staged, after)
  state.expect(
    t,
    state.unlocked(staged),
    { "lock.unactivated-dropped", lock = "lock.unlock" },
    after
  )
end

---Judges the state after the lock over `staged` has expired. A loaded value that became current
---fails; any other change of a current value only warns.
---@param t smpcheck.Context
---@param staged smpcheck.State
---@param after string
function state.expect_expired(t, staged, after)
  local got = state.read(t, staged.options)
  local blame =
    { "refusal.no-effect", lock = "lock.expiry", current = "lock.activated-survives-expiry" }
  for part, loaded in pairs(staged.shadow) do
    local now = got.current[part]
    -- Zoning is only on or off, so a fall back to the saved or default value can look the same.
    local fell_back = part == "enabled" and now == (got.saved.enabled or got.default.enabled)
    if now == loaded and not fell_back or part == "phys" and not first_difference(loaded, now) then
      blame[KEYS.current[part]] = "lock.unactivated-dropped"
    end
  end
  state.judge(t, state.unlocked(staged), got, blame, after)
end

return state

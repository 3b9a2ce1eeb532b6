-- For each function: the set-up in which a request is valid, and that request. A write has an
-- effect that would show, so that a case can tell whether a refused one was carried out.

local access = require "common.access"
local dialect = require "common.dialect"
local loads = require "common.loads"
local password = require "common.password"
local presence = require "common.presence"
local spare = require "common.spare"
local state = require "common.state"

---Departures from the valid set-up.
---@class smpcheck.Twist
---@field lock? "none"|"other" nobody, or another initiator, holds the lock
---@field deprived? boolean the sender lacks the access that the request needs
---@field refusable? boolean it is enough that the device knows the function

---@class smpcheck.Setup
---@field sender smpcheck.Initiator
---@field fields table
---@field holder? smpcheck.Initiator
---@field state? smpcheck.State if it was read last thing
---@field load? smpcheck.Load
---@field observe? fun(): string what the request would change, if that is not part of the state
---@field observed? string

---@class smpcheck.Subject
---@field name string the function
---@field slug string
---@field needs string[]
---@field writes? boolean
---@field optional? fun(t: smpcheck.Context, response: smpcheck.Response): boolean whether this
---refusal means only that the device does not offer the function
---@field prepare fun(t: smpcheck.Context, twist: smpcheck.Twist): smpcheck.Setup

local setups = {
  ---@type smpcheck.Subject[]
  list = {},
  ---@type table<string, smpcheck.Subject>
  of = {},
  ---How a device says that it does not offer what a request asks for.
  OBJECTIONS = { "SMP_FUNCTION_FAILED", "INVALID_FIELD_IN_SMP_REQUEST" },
}

local NO_NEEDS, CONFIGURE = {}, { "configure" }

local function if_unknown(_, response)
  return response:is "UNKNOWN_SMP_FUNCTION"
end

---@param name string
---@param needs string[]
---@param prepare fun(t: smpcheck.Context, twist: smpcheck.Twist): smpcheck.Setup
---@param optional? fun(t: smpcheck.Context, response: smpcheck.Response): boolean
local function define(name, needs, prepare, optional)
  local described = smp.functions[name]
  if described then
    local writes = described.code >= 0x80
    local generation = described.of_zoning and "zoning" or not described.sas11 and "sas-2" or nil
    setups.of[name] = {
      name = name,
      slug = name:gsub("_", "-"),
      needs = generation and { generation, table.unpack(needs) } or needs,
      writes = writes,
      prepare = prepare,
      -- A write is not tried beforehand, since its effect would then not show.
      optional = described.optional and not writes and (optional or if_unknown) or nil,
    }
    table.insert(setups.list, setups.of[name])
  end
end
setups.define = define

---@param fields table
---@return fun(t: smpcheck.Context): smpcheck.Setup
local function plain(fields)
  return function(t) return { sender = t:initiators(), fields = fields } end
end

---@param t smpcheck.Context
---@return smpcheck.Initiator subject that cannot reach the first spare port
local function deprive(t)
  return access.arrange(t, { ports = { { spare.port(t), access.hidden_group(t) } } }).subject
end
setups.deprive = deprive

define("report_general", NO_NEEDS, plain {})
define("report_manufacturer_information", NO_NEEDS, plain {})
define("report_zone_permission_table", NO_NEEDS, plain { most_descriptors = 3 })
define("report_zone_permission", NO_NEEDS, plain { most_descriptors = 3 })
-- Who may read the password is free, so each right is tried in turn.
define("report_zone_manager_password", NO_NEEDS, function(t)
  local setup = { sender = t:initiators(), fields = {} }
  local function is_denied()
    return setup.sender
      :report_zone_manager_password()
      :is("NO_MANAGEMENT_ACCESS_RIGHTS", "NO_PHYSICAL_PRESENCE")
  end
  if is_denied() and t:has "presence" then
    presence.set(t, true)
  end
  if is_denied() and t:has "configure" and t:has "attached-initiators" then
    setup.sender = access.arrange(t, { rights = { 2 } }).subject
  end
  return setup
end, function(_, response) return response:is "REFUSED" end)
define("report_broadcast", NO_NEEDS, plain {})
define("discover", { "a-phy" }, function(t, twist)
  if twist.deprived then
    return { sender = deprive(t), fields = { phy = spare.port(t).phys[1] } }
  end
  return {
    sender = t:initiators(),
    fields = { phy = t.device.phys[1].id, ignore_zone_group = true },
  }
end)
define("discover_list", { "a-phy" }, function(t)
  local fields = { first_phy = t.device.phys[1].id, most_descriptors = 2, ignore_zone_group = true }
  return { sender = t:initiators(), fields = fields }
end)
define(
  "report_expander_route_table_list",
  NO_NEEDS,
  plain { most_descriptors = 3 },
  function(_, response) return response:is("UNKNOWN_SMP_FUNCTION", "INDEX_DOES_NOT_EXIST") end
)

---A longer limit than the present one, which cannot hurt a SATA disk.
---@param limit integer
---@return integer
function setups.other_stp_limit(limit)
  return limit >= 0x1000 and limit ~ 0x0101 or limit + 0x1101
end

define("configure_general", CONFIGURE, function(t, twist)
  local sender = twist.deprived and access.arrange(t, { rights = { 3 } }).subject
    or access.entitled(t, 2)
  local limit = sender:report_general().stp_nexus_loss_time
  local fields = { update_stp_nexus_loss_time = true, stp_nexus_loss_time = limit }
  local is_refused = not twist.deprived
    and t:remember("refuses the nexus loss time", function()
      return sender:configure_general(fields):is(table.unpack(setups.OBJECTIONS))
    end)
  fields.stp_nexus_loss_time = setups.other_stp_limit(limit)
  return { sender = sender, fields = is_refused and {} or fields }
end)

define("zoned_broadcast", CONFIGURE, function(t, twist)
  local sender = twist.deprived and access.arrange(t, { rights = { 2 } }).subject
    or access.entitled(t, 3)
  return { sender = sender, fields = { descriptors = { { zone_group = spare.group(t, 1) } } } }
end)

define("phy_control", { "a-phy", "configure" }, function(t, twist)
  local sender = twist.deprived and deprive(t) or access.entitled(t, 2)
  return { sender = sender, fields = { phy = spare.port(t).phys[1] } }
end)

define("zone_lock", CONFIGURE, function(t, twist)
  local first, second = t:initiators()
  local setup = { sender = twist.lock == "other" and second or first, fields = {} }
  setup.fields.inactivity_limit = smp.functions.zone_lock.request.fields.inactivity_limit and 700
  if twist.deprived then
    password.secure(t)
    setup.sender = access.arrange(t, { lock = "released" }).subject
    setup.fields.password = password.flipped(t.password, 0)
  end
  if twist.lock == "other" then
    setup.holder, setup.state = first, loads.lock(t)
  end
  return setup
end)

---The lock as `twist` has it; with `pending`, over a load that waits to be activated.
---@param t smpcheck.Context
---@param twist smpcheck.Twist
---@param pending? boolean
---@return smpcheck.Setup
local function under_lock(t, twist, pending)
  local first, second = t:initiators()
  local setup = { sender = twist.lock == "other" and second or first, holder = first, fields = {} }
  setup.state = loads.lock(t)
  if pending then
    setup.state =
      loads.stage(t, first, setup.state, { loads.PERMISSIONS.make(t, setup.state.current) })
  end
  -- The sender is then the last holder, which firmware is apt to remember.
  if twist.lock == "none" then
    first:send(dialect.UNLOCK):given()
    setup.holder = nil
    setup.state = state.expect(
      t,
      state.unlocked(setup.state),
      { "lock.unactivated-dropped", lock = "lock.unlock" },
      smp.functions[dialect.UNLOCK].title
    )
  end
  return setup
end

define(dialect.ACTIVATE, CONFIGURE, function(t, twist) return under_lock(t, twist, true) end)
define(dialect.UNLOCK, CONFIGURE, function(t, twist) return under_lock(t, twist, true) end)

for _, kind in ipairs(loads.KINDS) do
  define(kind.name, kind.needs, function(t, twist)
    local setup = under_lock(t, twist)
    setup.load = kind.make(t, setup.state.current)
    setup.fields = setup.load.fields
    return setup
  end)
end

define("configure_zone_manager_password", { "persist", "password-change" }, function(t)
  password.secure(t)
  local setup = under_lock(t, {})
  setup.fields.new_password = password.sample(2)
  return setup
end)

---Sends the setup's request with some fields added or replaced.
---@param subject smpcheck.Subject
---@param setup smpcheck.Setup
---@param extra? table
---@return smpcheck.Response
function setups.send(subject, setup, extra)
  return loads.send(setup.sender, { name = subject.name, fields = setup.fields }, extra)
end

---@param t smpcheck.Context
---@param subject smpcheck.Subject
---@param twist? smpcheck.Twist
---@return smpcheck.Setup
function setups.prepare(t, subject, twist)
  local setup = subject.prepare(t, twist or {})
  local is_absent = subject.optional and twist and twist.refusable and if_unknown
    or subject.optional
  if is_absent and is_absent(t, setups.send(subject, setup)) then
    t:inapplicable(
      "the expander does not offer " .. smp.functions[subject.name].title .. " here, as it need not"
    )
  end
  return setup
end

---The state before a request that should change nothing. Nil for a read that the run may not
---guard with a lock: somebody else could be changing the device meanwhile.
---@param t smpcheck.Context
---@param setup smpcheck.Setup
---@return smpcheck.State?
function setups.before(t, setup)
  setup.observed = setup.observe and setup.observe()
  return setup.state or t:has "configure" and state.read(t) or nil
end

---Judges that nothing has changed, nor is waiting to.
---@param t smpcheck.Context
---@param setup smpcheck.Setup
---@param before? smpcheck.State
---@param blame smpcheck.Blame
---@return smpcheck.State?
function setups.expect_untouched(t, setup, before, blame)
  local after = before and state.expect(t, before, blame, "the refused request")
  if setup.observed then
    local now = setup.observe()
    local evidence = { subject = "after the refused request", expected = setup.observed, got = now }
    t:check(now == setup.observed, evidence, type(blame) == "string" and blame or blame[1])
  end
  if setup.fields.new_password and not after.current.password then
    password.try(t, t.password):expect("ACCEPTED", type(blame) == "string" and blame or blame[1])
  end
  return after
end

---Its needs, after those of the subject.
---@param subject smpcheck.Subject
---@param ... string
---@return string[]
function setups.needs(subject, ...)
  local needs = { table.unpack(subject.needs) }
  return table.move({ ... }, 1, select("#", ...), #needs + 1, needs)
end

return setups

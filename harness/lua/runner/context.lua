-- `t`, which a case receives: the device, the path to it, and the ways to judge.

local attempt = require "runner.attempt"
local core = require "core"
local freeze = require "runner.frozen"
local initiator = require "runner.initiator"
local needs = require "runner.needs"
local new_exerciser = require "runner.exerciser"
local observations = require "runner.observations"
local response = require "runner.response"

---@class smpcheck.Path
---@field initiators integer how many
---@field ends_in_hba boolean the device is the SMP target inside an HBA
---@field crc boolean
---@field length boolean
---@field clock boolean
---@field presence boolean
---@field power_cycle boolean
---@field address_frames boolean
---@field reach boolean there is a --reach-command
---@field patience integer in seconds
---@field link_patience_ms integer how long a link may take to follow a request
---@field configure boolean this and the next two: the user's consent
---@field persist boolean
---@field disrupt boolean

---@class smpcheck.Terms
---@field writable boolean
---@field obstacle string
---@field remedy string
---@field cause smpcheck.Cause
---@field blocked_by? string
---@field password string
---@field password_proven boolean locking does not rest on access to group 2 or on presence
---@field password_changeable boolean the current and the saved one could be put back
---@field current_password_changeable boolean
---@field password_limit? string why one of the last three is false
---@field password_remedy? string
---@field password_is_obstacle boolean
---@field addresses_confirmed boolean the initiators' addresses rest on more than the device's word

---@class smpcheck.Evidence
---@field subject string what was looked at
---@field expected any
---@field got any
---@field response? smpcheck.Response where it was seen
---@field field? string the field of that response to mark, or "result"
---@field harmless? boolean the case goes on even if the requirement is broken
---@field byte? integer or else the byte to mark
---@field packet? integer where it was seen, if that is an exerciser's action
---@field permissions? { groups: integer, expected: string, got: string } whole tables, as hex

---@class smpcheck.Context
---@field id string the case's id
---@field device table what the profile's survey found; read-only
---@field path smpcheck.Path
---@field terms smpcheck.Terms reading it takes the snapshot that precedes any write
---@field password string sent where a request gives none; set it after changing the password
---@field sends_as_written boolean set it, and requests are not fitted to a device without zoning
local Context = { sends_as_written = false }

local metatable = { __metatable = "context" }

---@param t smpcheck.Context
---@param with_saved_password boolean
---@return smpcheck.Terms
local function prepare(t, with_saved_password)
  attempt.require_running()
  local status, terms = core.prepare(with_saved_password)
  attempt.require_done(status, terms)
  t.terms, t.path = terms, nil -- locking can reveal that two initiators are one
  return terms
end

function metatable.__index(t, name)
  if name == "path" then
    t.path = core.path()
    return t.path
  elseif name == "terms" then
    return prepare(t, false)
  elseif name == "password" then
    return t.path.configure and t.terms.password or ""
  end
  if Context[name] == nil then
    error(("t has no '%s'%s"):format(tostring(name), core.suggest(name, Context)))
  end
  return Context[name]
end

---@return smpcheck.Initiator ... every initiator of the path
function Context:initiators()
  local list, count = self.known_initiators, self.path.initiators
  for number = #list, count - 1 do
    list[number + 1] = initiator.new(self, number)
  end
  return table.unpack(list, 1, count)
end

---Finds out a saved password that no report gives, by a power cycle, and brings `t.terms` up to
---date. It does nothing once the case has written.
function Context:prove_saved_password()
  prepare(self, true)
end

---@return smpcheck.Exerciser
function Context.exerciser()
  return new_exerciser()
end

---Ends the case as not tested.
---@param reason string
---@param remedy? string what would enable it
function Context.skip(_, reason, remedy)
  attempt.skip(tostring(reason), remedy and tostring(remedy))
end

---Ends the case, because something that the user asked for does not work. The run is incomplete.
---@param reason string
---@param remedy string
function Context.obstructed(_, reason, remedy)
  attempt.skip(tostring(reason), tostring(remedy), "obstacle")
end

---Ends the case, because it is about something that this device lawfully lacks.
---@param reason string
function Context.inapplicable(_, reason)
  attempt.skip(tostring(reason), false)
end

---Ends the case as not tested, because the device broke this requirement during set-up.
---@param requirement string
function Context.blocked(_, requirement)
  attempt.kept(requirement)
  attempt.block(requirement)
end

---Skips the case unless all of these needs are met.
---@param ... string
function Context:need(...)
  local reason, remedy, cause, requirement = needs.unmet(self, ...)
  if reason then
    attempt.skip(reason, remedy, cause, requirement)
  end
end

---What a need gives: nothing if it is met.
---@param name string
---@return string? reason, string|false|nil remedy, smpcheck.Cause?, string? requirement
function Context:lacks(name)
  return needs.unmet(self, name)
end

---@param name string
---@return boolean met
function Context:has(name)
  return not needs.unmet(self, name)
end

---Judges a condition. A broken requirement ends the case, unless it only warns.
---@param holds any
---@param evidence smpcheck.Evidence
---@param requirement? string by default, the first that the case checks
---@return boolean holds
function Context.check(_, holds, evidence, requirement)
  requirement = requirement or attempt.main_requirement()
  if type(evidence) ~= "table" or type(evidence.subject) ~= "string" then
    error("check() needs { subject = ..., expected = ..., got = ... } after the condition")
  end
  if holds == 0 or type(holds) == "function" then
    local given = holds == 0 and "0" or "a function"
    error(("check() got %s, which is true in Lua; give it a comparison"):format(given))
  end
  if not holds then
    local tables = evidence.permissions
    local finding = {
      requirement = requirement,
      subject = evidence.subject,
      expected = response.show(evidence.expected),
      got = response.show(evidence.got),
      packet = math.tointeger(evidence.packet),
      permissions = tables and {
        groups = math.tointeger(tables.groups),
        expected = tostring(tables.expected),
        got = tostring(tables.got),
      },
      bytes = evidence.byte and { math.tointeger(evidence.byte), 1 },
    }
    attempt.broken(
      evidence.response and response.locate(evidence.response, finding, evidence.field) or finding,
      evidence.harmless
    )
  end
  attempt.kept(requirement)
  return not not holds
end

---Ends the case after a harmless check that failed, unless its requirement only warns.
---@param requirement string
function Context.stop_if_failed(_, requirement)
  attempt.stop_if_failed(requirement)
end

---@param step function
---@param ... any
local function control(step, ...)
  attempt.require_running()
  attempt.require_done(step(...))
end

---Moves the device's clock on, or else sleeps.
---@param milliseconds number
function Context.wait(_, milliseconds)
  control(core.wait, math.max(math.ceil(milliseconds), 0))
end

---@param asserted boolean
function Context.set_presence(_, asserted)
  control(core.set_presence, asserted and asserted ~= 0)
end

function Context.power_cycle()
  control(core.power_cycle)
end

---Asks the --reach-command once.
---@param sender smpcheck.Initiator
---@param address string a target's
---@param pause? integer milliseconds to let pass first, in real time
---@return boolean reachable
---@return integer packet
---@return integer milliseconds that the pause and the command took
function Context.reaches(_, sender, address, pause)
  attempt.require_running()
  local status, answer, packet, taken = core.reach(sender.number, address, pause)
  attempt.require_done(status, answer)
  return answer, packet, taken
end

---Starts a stopwatch. A clock that can be moved may run in real time too, hence two bounds.
---@return fun(): number, number the least and the most milliseconds that have passed on the device
function Context.stopwatch()
  local least, most = core.clock()
  return function()
    local least_now, most_now = core.clock()
    return least_now - least, most_now - most
  end
end

---Records what the device did where the rules leave it free.
---@param id string
---@param text string
---@param value any a response stands for its result
function Context:choice(id, text, value)
  if getmetatable(value) == "response" then
    value = value.result and core.result_title(value.result) or "no response"
  elseif type(value) == "boolean" then
    value = value and "yes" or "no"
  end
  observations.choice(tostring(id), tostring(text), tostring(value), tostring(self.id))
end

---Records that a pair of the profile's priority table was exercised.
---@param pair smpcheck.Priority
---@param kept boolean
function Context:priority(pair, kept)
  observations.priority(pair, not not kept, tostring(self.id))
end

---Puts a line into the capture, as `print` does.
---@param ... any
function Context.log(_, ...)
  local words = table.pack(...)
  for index = 1, words.n do
    words[index] = tostring(words[index])
  end
  core.note(table.concat(words, " "):sub(1, 1000))
end

---Computes a fact about the device once for the whole run. The value comes back read-only.
---@generic T
---@param key string
---@param compute fun(): T
---@return T
function Context:remember(key, compute)
  local remembered = self.remembered
  if remembered[key] == nil then
    remembered[key] = freeze(compute())
  end
  return remembered[key]
end

---@param id string
---@param device table
---@param remembered table what t:remember() keeps, which lasts as long as the device is the same
---@return smpcheck.Context
return function(id, device, remembered)
  return setmetatable(
    { id = id, device = device, remembered = remembered, known_initiators = {} },
    metatable
  )
end

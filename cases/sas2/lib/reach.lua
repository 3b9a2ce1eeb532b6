-- What a host gets through to, by the word of the user's --reach-command.

local ends = require "sas2.lib.ends"
local zones = require "sas2.lib.zones"

---@class smpcheck.Reach
---@field from smpcheck.End an initiator of the path
---@field to smpcheck.End a target that it reaches with zoning disabled
---@field witness? smpcheck.End another, to be kept in the group that every group reaches

local reach = {}

local DEADLINE_MS_PER_PATIENCE_S = 4000
local FIRST_PAUSE_MS, LONGEST_PAUSE_MS = 250, 4000
local SECOND_LOOK_MS, SECOND_LOOK_ALONE_MS = 500, 2000

---@alias smpcheck.Ask fun(to: smpcheck.End, pause: integer?): boolean

---Tries ever more seldom until the deadline, since a host needs time to rediscover.
---@param t smpcheck.Context
---@param from smpcheck.End
---@param attempt fun(ask: smpcheck.Ask, pause: integer): boolean its first question takes the pause
---@return boolean holds
---@return integer packet of the last answer
local function poll(t, from, attempt)
  local sender, passed, packet = select(from.initiator, t:initiators()), 0, nil
  local function ask(to, pause)
    if pause and pause > 0 and t.path.clock then
      t:wait(pause) -- the expander's time has to pass as well as the host's
    end
    local reachable, at, taken = t:reaches(sender, to.address, pause)
    passed, packet = passed + taken, at
    return reachable
  end
  local deadline, pause = DEADLINE_MS_PER_PATIENCE_S * t.path.patience, 0
  while true do
    -- A slow command may itself outlast the deadline, with an answer from before it.
    local is_last = passed + pause >= deadline
    local holds = attempt(ask, pause)
    if holds or is_last then
      return holds, packet
    end
    pause = math.min(math.max(2 * pause, FIRST_PAUSE_MS), LONGEST_PAUSE_MS, deadline - passed)
    pause = math.max(pause, 0)
  end
end

---@param t smpcheck.Context
---@param from smpcheck.End
---@param to smpcheck.End
---@return boolean
---@return integer packet
local function becomes_reachable(t, from, to)
  return poll(t, from, function(ask, pause) return ask(to, pause) end)
end

---Up to two targets that the host reaches. Only the first two are waited for.
---@param t smpcheck.Context
---@param from smpcheck.End
---@param targets smpcheck.End[]
---@return smpcheck.End[]
local function find_reachable(t, from, targets)
  local found = {}
  poll(t, from, function(ask, pause)
    for index = 1, math.min(#targets, 2) do
      found[#found + 1] = ask(targets[index], index == 1 and pause or 0) and targets[index] or nil
    end
    return found[1] ~= nil
  end)
  local sender = select(from.initiator, t:initiators())
  for index = 3, #targets do
    if not found[1] and t:reaches(sender, targets[index].address) then
      found[1] = targets[index]
    end
  end
  return found
end

---@param t smpcheck.Context
---@param from smpcheck.End
local function give_up(t, from)
  t:obstructed(
    ("--reach-command says no for initiator %d even with zoning disabled"):format(
      from.initiator - 1
    ),
    "repair the command or the host's rediscovery, or give it time with a higher --patience"
  )
end

---One for each initiator that is attached to the target.
---@param zoned smpcheck.Zones
---@return smpcheck.Reach[]
function reach.find(zoned)
  local t = zoned.t
  local hosts = ends.select(ends.attached(t), function(port) return port.initiator end)
  local targets = ends.select(ends.attached(t), function(port) return not port.is_initiator end)
  if not (hosts[1] and targets[1]) then
    t:obstructed(
      "--reach-command needs an initiator and a disk that are both attached to this expander",
      "a cable from the HBA straight to this expander, and a disk on it"
    )
  end
  table.sort(hosts, function(a, b) return a.initiator < b.initiator end)
  local found = t:remember("reachable", function()
    zoned:disable()
    local list = {}
    for index, from in ipairs(hosts) do
      local reachable = find_reachable(t, from, targets)
      list[index] = { from = from, to = reachable[1], witness = reachable[2] }
      if not reachable[1] then
        break
      end
    end
    return list
  end)
  for _, way in ipairs(found) do
    if not way.to then
      give_up(t, way.from)
    end
  end
  return found
end

---@param zoned smpcheck.Zones
---@param from smpcheck.End
---@param to smpcheck.End
---@param packet integer
---@return smpcheck.Evidence
local function evidence_of(zoned, from, to, packet)
  local permitted, why = zoned:permits(from, to)
  local seconds = DEADLINE_MS_PER_PATIENCE_S * zoned.t.path.patience // 1000
  return {
    subject = ("--reach-command from initiator %d to %s, %s"):format(
      from.initiator - 1,
      to.address,
      why
    ),
    packet = packet,
    expected = permitted and "reachable" or "not reachable",
    got = ("%s after %d s"):format(permitted and "not reachable" or "still reachable", seconds),
  }
end

---A host that has lost a target for good says nothing about the expander, so a "no" counts only if
---the target returns once nothing is zoned.
---@param zoned smpcheck.Zones
---@param from smpcheck.End
---@param to smpcheck.End
---@param reachable boolean
---@param packet integer
---@param rule string
local function judge_permitted(zoned, from, to, reachable, packet, rule)
  local evidence = evidence_of(zoned, from, to, packet)
  if not reachable then
    zoned:confirm()
    local all = zones.REACHES_ALL
    zoned:apply { enabled = false, place = { { from, all }, { to, all } } }
    if not becomes_reachable(zoned.t, from, to) then
      give_up(zoned.t, from)
    end
  end
  zoned.t:check(reachable, evidence, rule)
end

---Judges by the current values of the target, which must be unlocked. While a host rediscovers it
---may reach nothing, so a "no" counts only if the witness answers and the "no" then still holds.
---@param zoned smpcheck.Zones
---@param way smpcheck.Reach
---@param rule? string what a wrong answer breaks, if not the usual rule
function reach.expect(zoned, way, rule)
  local t, from, to, witness = zoned.t, way.from, way.to, way.witness
  if zoned:permits(from, to) then
    local reachable, packet = becomes_reachable(t, from, to)
    return judge_permitted(zoned, from, to, reachable, packet, rule or "enforce.permitted")
  end
  local lacks_witness
  local is_barred, packet = poll(t, from, function(ask, pause)
    local is_gone = not ask(to, pause)
    lacks_witness = is_gone and witness and not ask(witness)
    return is_gone
      and not lacks_witness
      and not ask(to, witness and SECOND_LOOK_MS or SECOND_LOOK_ALONE_MS)
  end)
  if lacks_witness then
    judge_permitted(zoned, from, witness, false, packet, "enforce.permitted")
  elseif not is_barred then
    zoned:confirm()
  end
  t:check(is_barred, evidence_of(zoned, from, to, packet), rule or "enforce.forbidden")
end

return reach

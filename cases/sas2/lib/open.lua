-- OPEN address frames that an exerciser sends, and what must become of them.

local domain = require "common.domain"
local ends = require "sas2.lib.ends"

---@class smpcheck.Sas2OpenOptions
---@field rule? string what a wrong outcome breaks, if not the usual rule
---@field group? integer the SOURCE ZONE GROUP that the frame claims
---@field source? string another source address than the sender's own
---@field locked? boolean the expander is, so that any reject will do
---@field patient? boolean other expanders may still be learning of a change
---@field confirm? fun() called before an outcome is found wrong

---@class smpcheck.Sas2Opened: smpcheck.Sightings
---@field title string
---@field passed boolean it was accepted, or seen on its destination's link

local open = {}

local LAYOUT = ">BBI2i8i8BBI2I4"
local GROUP_BYTE = 21
local OPEN, FROM_INITIATOR, SMP, SSP, STP = 0x01, 0x80, 0x00, 0x10, 0x20
local SLOWEST_RATE, FASTEST_RATE = 0x8, 0xc
local MOST_ENDS = 12
local ANSWERS = {
  ["accept"] = "OPEN_ACCEPT",
  ["zone-violation"] = "OPEN_REJECT (ZONE VIOLATION)",
  ["no-destination"] = "OPEN_REJECT (NO DESTINATION)",
  ["bad-destination"] = "OPEN_REJECT (BAD DESTINATION)",
  ["reject"] = "another OPEN_REJECT",
  ["none"] = "no answer",
}

---The expander's own SMP port, as a destination.
---@param from smpcheck.End
---@return smpcheck.End
function open.smp_port(from)
  local expander = from.expander
  return { expander = expander, address = expander.address, phys = {}, rate = from.rate }
end

---@param t smpcheck.Context
---@param from smpcheck.End
---@param lane integer one of its phys
---@param to smpcheck.End
---@param options smpcheck.Sas2OpenOptions
---@return smpcheck.Sas2Opened
local function send(t, from, lane, to, options)
  local protocol = not to.phys[1] and SMP or to.is_sata and STP or SSP
  local body = LAYOUT:pack(
    (to.is_initiator and 0 or FROM_INITIATOR) | protocol | OPEN,
    math.max(SLOWEST_RATE, math.min(from.rate, to.rate, FASTEST_RATE)),
    0xffff,
    tonumber(to.address, 16),
    tonumber(options.source or from.address, 16),
    options.group or 0,
    0,
    0,
    0
  )
  local opened = t:exerciser():send_frame(from.expander.address, lane, body .. smp.crc(body))
  opened.passed = opened.answer == "accept" or domain.sent_by(opened, to)[1] ~= nil
  opened.title = ("an OPEN from phy %d to %s%s%s"):format(
    lane,
    to.address,
    options.group and " that claims zone group " .. options.group or "",
    options.source and " that claims to come from " .. options.source or ""
  )
  return opened
end

---Whether only zoning can stand between two ports. A device may be busy or lack the protocol, and
---no rule is about that. Zoning must be disabled.
---@param t smpcheck.Context
---@param from smpcheck.End
---@param to smpcheck.End
---@return boolean
function open.has_way(t, from, to)
  for _, lane in ipairs(from.lanes) do
    local opened = send(t, from, lane, to, {})
    if not opened.passed and opened.answer ~= "zone-violation" then
      return false
    end
  end
  return true
end

---@param t smpcheck.Context
---@param first smpcheck.End
---@param candidates smpcheck.End[]
---@return smpcheck.End[]
local function gather(t, first, candidates)
  local chosen = { first }
  for _, port in ipairs(candidates) do
    local fits = port ~= first and #chosen < MOST_ENDS
    for _, other in ipairs(chosen) do
      fits = fits and open.has_way(t, other, port) and open.has_way(t, port, other)
    end
    chosen[#chosen + 1] = fits and port or nil
  end
  return chosen
end

---A device may refuse every connection, but an expander knows its own address. If it does not,
---either the exerciser or the expander garbles the frames, and nothing here tells which.
---@param t smpcheck.Context
---@param from smpcheck.End
local function require_routing(t, from)
  if send(t, from, from.lanes[1], open.smp_port(from), {}).answer == "no-destination" then
    t:obstructed(
      "no OPEN gets through, and one to the expander's own address gets NO DESTINATION",
      "check how the exerciser sends the destination address, and how the expander reads it"
    )
  end
end

---SAS devices that all get through to each other with zoning disabled. Those that the exerciser
---can send for come first. If too few are attached, it plays more where it can.
---@param zoned smpcheck.Zones
---@return smpcheck.End[] ports none, or at least two
function open.find_ends(zoned)
  local t = zoned.t
  local candidates = ends.select(ends.attached(t), function(port) return not port.is_sata end)
  for place, kind in ipairs(t:has "hot-plug" and { "host", "target" } or {}) do
    local played = not (candidates[place] and candidates[place].lanes[1]) and ends.play(t, kind)
    if played then
      table.insert(candidates, math.min(place, #candidates + 1), played)
    end
  end
  return t:remember("ends with a way", function()
    zoned:disable()
    for _, first in ipairs(candidates) do
      local chosen = first.lanes[1] and gather(t, first, candidates) or {}
      if chosen[2] then
        return chosen
      end
    end
    local sender = ends.select(candidates, function(port) return port.lanes[1] end)[1]
    if sender and candidates[2] then
      require_routing(t, sender)
    end
    return {}
  end)
end

---The same, or the case skips.
---@param zoned smpcheck.Zones
---@return smpcheck.End[]
function open.ends(zoned)
  local ports = open.find_ends(zoned)
  return ports[1] and ports
    or zoned.t:skip(
      "even with zoning disabled, the exerciser gets no OPEN from one SAS device to another",
      "an exerciser on the link of one SAS device, and another that accepts connections"
    )
end

---A port to send from and one to send to: a host and a target, as far as there are such.
---@param ports smpcheck.End[]
---@return smpcheck.End from
---@return smpcheck.End to
function open.pair(ports)
  local function is_target(port)
    return not port.is_initiator and port.address ~= ports[1].address
  end
  return ports[1], ends.select(ports, is_target)[1] or ports[2]
end

---@param opened smpcheck.Sas2Opened
---@param permitted boolean
---@param options smpcheck.Sas2OpenOptions
---@return string? requirement the one that the outcome breaks
---@return string? expected
local function fault_of(opened, permitted, options)
  local is_violation = opened.answer == "zone-violation"
  if permitted and (is_violation or not opened.passed) then
    return options.rule or "enforce.permitted", "passed on"
  elseif permitted then
    return nil
  elseif opened.passed then
    return options.rule or "enforce.forbidden", "rejected, and not passed on"
  elseif options.locked or options.source then -- a forged address may be a fault of its own
    return opened.answer == "none" and not options.source and "enforce.reject" or nil, "a reject"
  end
  return not is_violation and "enforce.reject" or nil, ANSWERS["zone-violation"]
end

---Judges an OPEN on each link of `from` that the exerciser stands on. An answer that neither
---grants nor refuses it for its zone may be a RETRY, so then it is sent again.
---@param t smpcheck.Context
---@param from smpcheck.End
---@param to smpcheck.End
---@param permitted boolean
---@param why string
---@param options smpcheck.Sas2OpenOptions
---@return smpcheck.Sas2Opened last
function open.judge(t, from, to, permitted, why, options)
  local opened
  for _, lane in ipairs(from.lanes) do
    domain.eventually(t, function()
      opened = send(t, from, lane, to, options)
      local is_final = opened.passed or opened.answer == "zone-violation"
      return not fault_of(opened, permitted, options) or is_final and not options.patient
    end)
    local broken, expected = fault_of(opened, permitted, options)
    if broken and options.confirm then
      options.confirm()
    end
    local evidence = {
      subject = ("%s, %s"):format(opened.title, why),
      packet = opened.packet,
      expected = expected,
      got = (opened.passed and "passed on, and " or "") .. ANSWERS[opened.answer],
    }
    local rule = options.rule or permitted and "enforce.permitted" or "enforce.forbidden"
    t:check(broken ~= rule, evidence, rule)
    if not permitted then
      t:check(broken ~= "enforce.reject", evidence, "enforce.reject")
    end
    if not permitted and options.locked then
      t:choice("enforce.reject-while-locked", "a forbidden OPEN while locked", evidence.got)
    end
  end
  return opened
end

---The same, by the current values of the target.
---@param zoned smpcheck.Zones
---@param from smpcheck.End
---@param to smpcheck.End
---@param options? smpcheck.Sas2OpenOptions
---@return smpcheck.Sas2Opened? last nil if the exerciser cannot send for `from`
function open.expect(zoned, from, to, options)
  options = options or {}
  options.locked, options.confirm = zoned.locked, function() zoned:confirm() end
  local permitted, why = zoned:permits(from, to)
  return open.judge(zoned.t, from, to, permitted, why, options)
end

---The same, in each direction that the exerciser can send in.
---@param zoned smpcheck.Zones
---@param one smpcheck.End
---@param other smpcheck.End
---@param rule? string
function open.expect_both_ways(zoned, one, other, rule)
  open.expect(zoned, one, other, { rule = rule })
  open.expect(zoned, other, one, { rule = rule })
end

---Judges SOURCE ZONE GROUP in the frame as it left by a port.
---@param t smpcheck.Context
---@param opened smpcheck.Sas2Opened
---@param port smpcheck.DomainPort
---@param group integer
function open.expect_group(t, opened, port, group)
  local sent = domain.sent_by(opened, port)[1]
  if not (sent and sent.frame) then
    t:skip("the exerciser does not see the OPEN go on", "an exerciser on " .. domain.name(port))
  end
  t:check(sent.frame:byte(GROUP_BYTE) == group, {
    subject = ("SOURCE ZONE GROUP of %s, as sent by %s"):format(opened.title, domain.name(port)),
    packet = opened.packet,
    expected = group,
    got = sent.frame:byte(GROUP_BYTE),
  }, "enforce.forwarded-group")
end

return open

-- The exerciser of a path: address frames, broadcasts and hot plug. `t:exerciser()` gives it.

local attempt = require "runner.attempt"
local core = require "core"

---Something that an expander phy transmitted.
---@class smpcheck.Sighting
---@field expander string
---@field phy integer
---@field frame? string an address frame, with its CRC
---@field primitive? string the name of a broadcast primitive

---@class smpcheck.Sightings
---@field [integer] smpcheck.Sighting
---@field packet integer the place of the action in the capture
---@field answer? string what came back to an address frame

---@class smpcheck.Exerciser
local Exerciser = {}

---@param ... string|integer the words of a line of the stream protocol
---@return string reply
---@return integer packet
local function act(...)
  attempt.require_running()
  local words = table.pack(...)
  for index = 1, words.n do
    words[index] = tostring(words[index])
  end
  local status, reply, packet = core.exercise(table.concat(words, " "))
  attempt.require_done(status, reply)
  return reply, packet
end

---@param reply string
---@param seen smpcheck.Sightings
---@return boolean any
local function add_sightings(reply, seen)
  local before = #seen
  for expander, phy, what in reply:gmatch "(%x+):(%d+):(%S+)" do
    local frame = what:find "^%x+$"
      and what:gsub("..", function(digits) return string.char(tonumber(digits, 16)) end)
    seen[#seen + 1] = {
      expander = expander,
      phy = tonumber(phy),
      frame = frame,
      primitive = not frame and what or nil,
    }
  end
  return #seen > before
end

---The phys of an expander on whose links it can act and see.
---@param expander string
---@return table<integer, true>
function Exerciser.phys(_, expander)
  local phys = {}
  for phy in act("phys", expander):gmatch "%d+" do
    phys[tonumber(phy)] = true
  end
  return phys
end

---Whether an initiator can open a connection to an expander. A request that cannot skips the case.
---@param initiator smpcheck.Initiator
---@param expander string
---@return boolean
function Exerciser.reaches(_, initiator, expander)
  attempt.require_running()
  local status, reason =
    core.exchange(initiator.number, expander, initiator:build "report_general", true)
  if status ~= "unsupported" then
    attempt.require_done(status, reason)
  end
  return status ~= "unsupported"
end

---Sends an address frame into a phy. The result lists each appearance of an OPEN on its way.
---@param expander string
---@param phy integer
---@param frame string 32 bytes, with their CRC
---@param copies? integer
---@return smpcheck.Sightings
function Exerciser.send_frame(_, expander, phy, frame, copies)
  local digits = ("%02x"):rep(#frame):format(frame:byte(1, -1))
  local reply, packet = act("address-frame", expander, phy, digits, copies or 1)
  local seen = { answer = reply:match "^ok (%S+)", packet = packet }
  add_sightings(reply, seen)
  return seen
end

---@param expander string
---@param phy integer
---@param name string
function Exerciser.send_primitive(_, expander, phy, name)
  act("primitive", expander, phy, name)
end

---Forgets the broadcasts so far.
function Exerciser.watch()
  act "watch"
end

---Every broadcast since the last call, or since `watch`.
---@return smpcheck.Sightings
function Exerciser.broadcasts()
  local reply, packet = act "broadcasts"
  local seen = { packet = packet }
  while add_sightings(reply, seen) do
    reply = act "broadcasts"
  end
  return seen
end

---Plays an end device on a phy whose link is down.
---@param expander string
---@param phy integer
---@param kind "target"|"host"|"sata"
---@param address string
function Exerciser.attach(_, expander, phy, kind, address)
  act("attach", expander, phy, kind, address)
end

---@param expander string
---@param phy integer
function Exerciser.detach(_, expander, phy)
  act("detach", expander, phy)
end

---@param expander string
---@param phy integer
function Exerciser.reset_link(_, expander, phy)
  act("reset-link", expander, phy)
end

---Puts a link back as it is cabled. The runner does that for all of them after each case.
---@param expander string
---@param phy integer
function Exerciser.reconnect(_, expander, phy)
  act("reconnect", expander, phy)
end

---@return smpcheck.Exerciser
return function() return setmetatable({}, { __index = Exerciser, __metatable = "exerciser" }) end

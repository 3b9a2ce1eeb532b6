-- Who is the active supervisor, and how a case has someone else elected and still gets back.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"

local supervision = { NOBODY = "0000000000000000", HIGHEST_PRIORITY = 15, HIGHEST_BY_OPERATION = 3 }

---Judges whom an expander reports, once the election has had its time.
---@param t smpcheck.Context
---@param address string
---@param rule? string
---@param sender? smpcheck.Initiator the first supervisor, talking to the target, by default
function supervision.expect(t, address, rule, sender)
  sender = sender or zoning.supervisor(t)
  local _, general = domain.eventually(t, function()
    local found = sender:report_general()
    return not found.configuring and found.active_supervisor == address, found
  end)
  general:expect({ active_supervisor = address }, rule)
end

---A played device with a priority. The runner takes it away again, and the old supervisor is back.
---@param t smpcheck.Context
---@param priority integer
---@param options? smpcheck.DeviceOptions a host on the target by default
---@return smpcheck.DomainPort
function supervision.candidate(t, priority, options)
  options = options or {}
  options.kind = options.kind or "host"
  local port = devices.add(t, options)
  zoning.write(t, port, { supervising_priority = priority })
  zoning.settle(t)
  zoning.look(t, port):expect({ supervising_priority = priority }, "phy-zone.reported")
  return port
end

---@param t smpcheck.Context
---@return integer priority the next above the supervisor's
function supervision.winning_priority(t)
  local rank = zoning.rank(t)
  return rank < supervision.HIGHEST_PRIORITY and rank + 1
    or t:skip(
      "nothing can outrank a supervisor of priority 15",
      "a lower priority for this initiator"
    )
end

---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@param priority integer
function supervision.set_priority(t, expander, priority)
  local supervisor = zoning.supervisor(t, expander)
  supervisor:configure_zone_permission { operation = priority, update_complete = true }:given()
  zoning.settle(t)
  supervisor:report_general():expect({ supervising_priority = priority }, "permission.set-priority")
end

---Leaves no candidate but the supervisor, a second initiator if it is to have a priority, and
---these expanders.
---@param t smpcheck.Context
---@param priorities table<string, integer> by expander address
---@param observer_priority? integer
---@return smpcheck.Initiator observer
function supervision.nominate(t, priorities, observer_priority)
  zoning.rank(t)
  for _, expander in ipairs(zoning.expanders(t)) do
    if expander.priority ~= (priorities[expander.address] or 0) then
      supervision.set_priority(t, expander, priorities[expander.address] or 0)
    end
    for _, phy in ipairs(expander.phys) do
      if
        phy.device_type == domain.END_DEVICE
        and phy.supervising_priority > 0
        and phy.attached ~= t.device.supervisor
      then
        zoning.set(t, domain.port(expander, phy.attached), { supervising_priority = 0 })
      end
    end
  end
  return (zoning.other(t, { supervising_priority = observer_priority }))
end

---Detaches the supervisor, after a played host has shown that a priority outlasts that.
---@param t smpcheck.Context
function supervision.step_down(t)
  local port = zoning.supervisor_port(t)
  local scout = supervision.candidate(t, 1, { on = port.expander })
  devices.plug(t, scout, "detach")
  t:wait(1000)
  devices.attach(t, scout, "host", scout.address)
  zoning.settle(t)
  zoning.look(t, scout):expect({ supervising_priority = 1 }, "reassign.sas-same")
  devices.plug(t, scout, "detach")
  devices.plug(t, port, "detach")
end

return supervision

-- Who is the active supervisor, and how a case has someone else elected and still gets back.

local bench = require "draft-2005.lib.bench"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"

local office = { NOBODY = "0000000000000000", HIGHEST_PRIORITY = 15, HIGHEST_BY_OPERATION = 3 }

---Judges whom an expander reports, once the election has had its time.
---@param t smpcheck.Context
---@param address string
---@param rule? string
---@param sender? smpcheck.Initiator the first supervisor, talking to the target, by default
function office.expect(t, address, rule, sender)
  sender = sender or bench.supervisor(t)
  local _, general = domain.eventually(t, function()
    local found = sender:report_general()
    return not found.configuring and found.active_supervisor == address, found
  end)
  general:expect({ active_supervisor = address }, rule)
end

---A played device with a priority. The runner takes it away again, and the old supervisor is back.
---@param t smpcheck.Context
---@param priority integer
---@param wish? smpcheck.DeviceWish a host on the target by default
---@return smpcheck.DomainPort
function office.candidate(t, priority, wish)
  wish = wish or {}
  wish.kind = wish.kind or "host"
  local port = devices.add(t, wish)
  bench.write(t, port, { supervising_priority = priority })
  bench.settle(t)
  bench.look(t, port):expect({ supervising_priority = priority }, "phy-zone.reported")
  return port
end

---@param t smpcheck.Context
---@return integer priority the next above the supervisor's
function office.winning_priority(t)
  local rank = bench.rank(t)
  return rank < office.HIGHEST_PRIORITY and rank + 1
    or t:skip(
      "nothing can outrank a supervisor of priority 15",
      "a lower priority for this initiator"
    )
end

---@param t smpcheck.Context
---@param expander smpcheck.Expander
---@param priority integer
function office.set_priority(t, expander, priority)
  local supervisor = bench.supervisor(t, expander)
  supervisor:configure_zone_permission { operation = priority, update_complete = true }:given()
  bench.settle(t)
  supervisor:report_general():expect({ supervising_priority = priority }, "permission.set-priority")
end

---Leaves no candidate but the supervisor, a second initiator if it is to have a priority, and
---these expanders.
---@param t smpcheck.Context
---@param priorities table<string, integer> by expander address
---@param observer_priority? integer
---@return smpcheck.Initiator observer
function office.nominate(t, priorities, observer_priority)
  bench.rank(t)
  for _, expander in ipairs(bench.expanders(t)) do
    if expander.priority ~= (priorities[expander.address] or 0) then
      office.set_priority(t, expander, priorities[expander.address] or 0)
    end
    for _, phy in ipairs(expander.phys) do
      if
        phy.device_type == domain.END_DEVICE
        and phy.supervising_priority > 0
        and phy.attached ~= t.device.supervisor
      then
        bench.set(t, domain.port(expander, phy.attached), { supervising_priority = 0 })
      end
    end
  end
  return (bench.other(t, { supervising_priority = observer_priority }))
end

---Detaches the supervisor, after a played host has shown that a priority outlasts that.
---@param t smpcheck.Context
function office.step_down(t)
  local port = bench.supervisor_port(t)
  local scout = office.candidate(t, 1, { on = port.expander })
  devices.plug(t, scout, "detach")
  t:wait(1000)
  devices.attach(t, scout, "host", scout.address)
  bench.settle(t)
  bench.look(t, scout):expect({ supervising_priority = 1 }, "reassign.sas-same")
  devices.plug(t, scout, "detach")
  devices.plug(t, port, "detach")
end

return office

-- Physical presence, which is a right of its own and so must be known in cases about rights.

local presence = {}

-- A switch may be debounced, or polled.
local PATIENCE_MS, PAUSE_MS = 2000, 100

---@param t smpcheck.Context
---@param asserted boolean
function presence.set(t, asserted)
  t:need "presence"
  t:set_presence(asserted)
  for _ = 0, PATIENCE_MS, PAUSE_MS do
    if t:initiators():report_general().physical_presence_asserted == asserted then
      return
    end
    t:wait(PAUSE_MS)
  end
  -- The rig or the firmware may be at fault, so it is no verdict on the expander.
  t:obstructed(
    "REPORT GENERAL does not show the physical presence that was set",
    "repair the presence control or the firmware, or run without the control"
  )
end

---@param t smpcheck.Context
function presence.withdraw(t)
  if t.device.presence_asserted then
    presence.set(t, false)
  end
end

return presence

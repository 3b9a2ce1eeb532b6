-- Physical presence, which is a right of its own and so must be known in cases about rights.

local presence = {}

---@param t smpcheck.Context
---@param asserted boolean
function presence.set(t, asserted)
  t:need "presence"
  t:set_presence(asserted)
  -- It is the user's rig that does this, so its failure is no verdict on the expander.
  if t:initiators():report_general().physical_presence_asserted ~= asserted then
    t:skip(
      "the expander does not report the physical presence that was set",
      "a --presence-command that works"
    )
  end
end

---@param t smpcheck.Context
function presence.withdraw(t)
  if t.device.presence_asserted then
    presence.set(t, false)
  end
end

return presence

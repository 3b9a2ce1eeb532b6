-- What the profiles with a lock and shadow values each call the same step.

local dialect = {}

dialect.ACTIVATE, dialect.UNLOCK = smp.roles.ACTIVATE, smp.roles.UNLOCK
dialect.REPORT_TYPE = { current = 0, shadow = 1, saved = 2, default = 3 }

---@param sender smpcheck.Initiator
---@param kind string a key of REPORT_TYPE
---@param first integer
---@param most integer
---@return smpcheck.Response
function dialect.report_rows(sender, kind, first, most)
  local name = smp.roles.REPORT_PERMISSIONS
  local fields = { first_group = first, most_descriptors = most }
  if smp.functions[name].request.fields.report_type then
    fields.report_type = dialect.REPORT_TYPE[kind]
  else
    fields.report_shadow = kind == "shadow"
  end
  return sender:send(name, fields)
end

return dialect

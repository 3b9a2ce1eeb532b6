-- What the profiles with a lock and shadow values each call the same step.

local dialect = {}

---Only `sas2` has rules for saved and default values, hidden phys and reserved bits.
dialect.IS_SAS2 = smp.profile == "sas2"
dialect.ACTIVATE = smp.functions.zone_activate and "zone_activate" or "activate_zone_locked_update"
dialect.UNLOCK = smp.functions.zone_unlock and "zone_unlock" or "zone_lock_release"
dialect.REPORT_TYPE = { current = 0, shadow = 1, saved = 2, default = 3 }

---@param sender smpcheck.Initiator
---@param kind string a key of REPORT_TYPE
---@param first integer
---@param most integer
---@return smpcheck.Response
function dialect.report_rows(sender, kind, first, most)
  local fields = { first_group = first, most_descriptors = most }
  if dialect.IS_SAS2 then
    fields.report_type = dialect.REPORT_TYPE[kind]
    return sender:report_zone_permission_table(fields)
  end
  fields.report_shadow = kind == "shadow"
  return sender:report_zone_permission(fields)
end

return dialect

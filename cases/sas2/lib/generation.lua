-- Devices without zoning, and those of SAS-1.1: which requests they can be sent, and in what form.

local generation = {}

-- To a SAS-1.1 device these are reserved, so a case that sets one has nothing to judge.
local OF_SAS_2 = { "allocation", "request_length", "resize", "expected_change_count" }

---@param t smpcheck.Context
---@param described smpcheck.Function
---@param fields table
---@return table
function generation.fit_request(t, described, fields)
  local device = t.device
  if device.zoning ~= false or described.user_defined or t.sends_as_written then
    return fields
  elseif described.of_zoning then
    t:need "zoning"
  elseif not device.sas11 or described.lacks_length_bytes then
    return fields
  end
  local fitted = { sas11 = described.sas11 or t:need "sas-2" }
  for name, value in pairs(fields) do
    fitted[name] = name ~= "ignore_zone_group" and value or nil
  end
  for _, name in ipairs(OF_SAS_2) do
    if fields[name] then
      t:need "sas-2"
    end
  end
  return fitted
end

---Only zoning calls for DISCOVER LIST.
---@param t smpcheck.Context
---@param code integer
---@return boolean
function generation.may_lack(t, code)
  local described = smp.functions[smp.codes[code] or ""]
  return described ~= nil and (described.optional or not described.sas11 and not t.device.zoning)
end

return generation

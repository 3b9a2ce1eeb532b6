-- What a run learns about the expander before its first case. It only reads.

---@class smpcheck.Phy
---@field id integer
---@field device_type integer 0 if nothing is attached
---@field attached_address? string
---@field is_initiator boolean
---@field routing integer
---@field virtual boolean
---@field group integer

---@class smpcheck.Device
---@field groups integer 128 or 256
---@field phy_count integer
---@field phys smpcheck.Phy[] those that are not vacant, in order
---@field phy table<integer, smpcheck.Phy> the same, by identifier
---@field phy_ids string their identifiers, a byte each
---@field route_indexes integer
---@field zoning_enabled boolean
---@field presence_supported boolean
---@field presence_asserted boolean
---@field can_save table<"enabled"|"permissions"|"phys"|"password", boolean>

---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@return smpcheck.Response
local function read_general(t, sender)
  local general = sender:report_general()
  if general:is "ACCEPTED" and general:get "zoning_supported" then
    return general
  end
  local short = general:is "ACCEPTED" and general or sender:report_general { sas11 = true }
  if short:is "ACCEPTED" and short:get "long_response" == false then
    t:skip("this is a SAS-1.1 expander, which has no zoning; nothing was tested")
  elseif not general:given().zoning_supported then
    t:skip("the expander says that it does not support zoning; nothing was tested")
  end
  return general
end

---@param id integer
---@param found smpcheck.Response
---@return smpcheck.Phy
local function describe_phy(id, found)
  local attached = found.attached_device_type ~= 0 -- an empty phy may keep a stale address
  return {
    id = id,
    device_type = found.attached_device_type,
    attached_address = attached and found.attached_address or nil,
    is_initiator = attached and (found.attached_smp_initiator or found.attached_ssp_initiator),
    routing = found.routing_attribute,
    virtual = found.virtual_phy,
    group = found.zone_group,
  }
end

---@param t smpcheck.Context
---@return smpcheck.Device
return function(t)
  local sender = t:initiators()
  local general = read_general(t, sender)
  local device = {
    groups = general.number_of_zone_groups == 1 and 256 or 128,
    phy_count = general.number_of_phys,
    phys = {},
    phy = {},
    phy_ids = "",
    route_indexes = general.route_indexes,
    zoning_enabled = general.zoning_enabled,
    presence_supported = general.physical_presence_supported,
    presence_asserted = general.physical_presence_asserted,
    can_save = {
      enabled = general.saving_zoning_enabled_supported,
      permissions = general.saving_permission_table_supported,
      phys = general.saving_phy_information_supported,
      password = general.saving_password_supported,
    },
  }
  if device.phy_count == 0 then
    t:skip("the device reports no phys, so it is an HBA and not an expander; nothing was tested")
  end
  local refusal
  for id = 0, device.phy_count - 1 do
    local found = sender:discover { phy = id, ignore_zone_group = true }
    if found:is "ACCEPTED" then
      device.phy[id] = describe_phy(id, found)
      table.insert(device.phys, device.phy[id])
      device.phy_ids = device.phy_ids .. string.char(id)
    else
      refusal = found -- a case of its own judges it
    end
  end
  if #device.phys == 0 then
    refusal:given() -- the request came in on some phy
  end
  return device
end

-- What a run learns about the expander before its first case. It only reads.

---@class smpcheck.Phy
---@field id integer
---@field device_type integer 0 if nothing is attached
---@field attached_address? string
---@field is_initiator boolean
---@field is_sata boolean
---@field disabled boolean
---@field routing integer
---@field virtual boolean
---@field group integer

---@class smpcheck.Device
---@field zoning boolean it supports zoning
---@field sas11 boolean it knows no length bytes
---@field is_hba boolean it is the SMP target inside an HBA
---@field takes_routes boolean its route table is externally configurable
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

local RATE_DISABLED = 1

---@param sender smpcheck.Initiator
---@return smpcheck.Response general
---@return boolean sas11
local function read_general(sender)
  local general = sender:report_general()
  local answer = general:is "ACCEPTED" and general or sender:report_general { sas11 = true }
  local sas11 = answer:is "ACCEPTED"
    and answer:get "long_response" == false
    and answer.bytes:byte(4) == 0
    and not answer:get "zoning_supported"
  return sas11 and answer or general:given(), sas11
end

---@param id integer
---@param found smpcheck.Response
---@param zoning boolean
---@return smpcheck.Phy
local function describe_phy(id, found, zoning)
  local attached = found.attached_device_type ~= 0 -- an empty phy may keep a stale address
  return {
    id = id,
    device_type = found.attached_device_type,
    attached_address = attached and found.attached_address or nil,
    is_initiator = attached and (found.attached_smp_initiator or found.attached_ssp_initiator),
    is_sata = attached and found.attached_sata_device,
    disabled = found.link_rate == RATE_DISABLED,
    routing = found.routing_attribute,
    virtual = found.virtual_phy,
    group = zoning and found.zone_group or 0,
  }
end

---@param t smpcheck.Context
---@param without_zoning? boolean the profile has cases for a device that does not zone
---@return smpcheck.Device
return function(t, without_zoning)
  local sender = t:initiators()
  local general, sas11 = read_general(sender)
  local zoning = not sas11 and general.zoning_supported
  if not zoning and not without_zoning then
    local reason = sas11 and "this is a SAS-1.1 expander, which has no zoning"
      or "the expander says that it does not support zoning"
    t:skip(reason .. "; nothing was tested")
  end
  local device = {
    zoning = zoning,
    sas11 = sas11,
    is_hba = t.path.ends_in_hba,
    takes_routes = general.externally_configurable_route_table,
    groups = zoning and general.number_of_zone_groups == 1 and 256 or 128,
    phy_count = general.number_of_phys,
    phys = {},
    phy = {},
    phy_ids = "",
    route_indexes = general.route_indexes,
    zoning_enabled = zoning and general.zoning_enabled,
    presence_supported = zoning and general.physical_presence_supported,
    presence_asserted = zoning and general.physical_presence_asserted,
    can_save = {
      enabled = zoning and general.saving_zoning_enabled_supported,
      permissions = zoning and general.saving_permission_table_supported,
      phys = zoning and general.saving_phy_information_supported,
      password = zoning and general.saving_password_supported,
    },
  }
  if device.phy_count == 0 and zoning then
    t:skip(
      "NUMBER OF PHYS, byte 9 of REPORT GENERAL, is 0, as it may be in an HBA but not in an "
        .. "expander; nothing was tested"
    )
  end
  local refusal
  for id = 0, device.phy_count - 1 do
    local found = sender:discover { phy = id, ignore_zone_group = zoning, sas11 = sas11 }
    if found:is "ACCEPTED" then
      device.phy[id] = describe_phy(id, found, zoning)
      table.insert(device.phys, device.phy[id])
      device.phy_ids = device.phy_ids .. string.char(id)
    else
      refusal = found -- a case of its own judges it
    end
  end
  if #device.phys == 0 and zoning then
    refusal:given() -- the request came in on some phy
  end
  return device
end

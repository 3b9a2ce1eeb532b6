-- compare_fields.lua OURS THEIRS: every field that `smpcheck send` printed has the same values, in
-- the same order, in the output of smp-utils. Prints "NAME VALUE" for each value that it compared.
local function read(path)
  return assert(io.open(path)):read "a"
end
local ours, theirs = read(arg[1]), read(arg[2]):lower()

local RATES = {
  [0] = "unknown", "phy disabled", "negotiation failed", "spinup hold", "port selector",
  "reset in progress", "unsupported phy",
  [8] = "1.5 gbps", [9] = "3 gbps", [10] = "6 gbps", [11] = "12 gbps", [12] = "22.5 gbps",
}
local PROGRAMMED_RATES = setmetatable({ [0] = "not programmable" }, { __index = RATES })

local POWER_CONDITIONS = { [0] = "active", "partial", "slumber", "reserved" }
local POWER_DISABLE = { [0] = "not capable", "reserved", "negated", "asserted" }
local REASONS = {
  [0] = "unknown", "power on", "hard reset", "smp phy control", "loss of dword",
  "error in multiplex", "i_t nexus loss", "break timeout", "phy test function", "expander reduced",
}

local function named(names)
  return function(text)
    for value = 15, 0, -1 do
      if names[value] and text:find(names[value], 1, true) then
        return value
      end
    end
    return tonumber(text:match "%[(%d+)%]")
  end
end

local function hex(text)
  return tonumber((text:gsub("^0x", "")), 16)
end

local function address(text)
  return ("%016x"):format(hex(text))
end

local function bit(name)
  return function(text)
    return tonumber(text:match(name .. "=(%d)"))
  end
end

local function dwords(text)
  return tonumber(text:match "%d+") // (text:find "bytes" and 4 or 1)
end

-- Their labels, as patterns, where those are not just our name with spaces; and how to read them.
local LABELS = {
  change_count = "expander change count",
  route_indexes = "expander route indexes",
  enclosure_identifier = { "enclosure logical identifier %(hex%)", address },
  stp_nexus_loss_time = "stp smp i_t nexus loss time",
  saving_password_supported = "saving zone manager password supported",
  saving_phy_information_supported = "saving zone phy information supported",
  saving_permission_table_supported = "saving zone permission table supported",
  routed_addresses = "maximum number of routed sas addresses",
  active_zone_manager = { "active zone manager sas address %(hex%)", address },
  inactivity_limit = "zone lock inactivity time limit",
  sas11_format = "sas%-1.1 format",
  vendor = { "vendor identification", string.upper },
  product = { "product identification", string.upper },
  revision = { "product revision level", string.upper },
  component_vendor = { "component vendor identification", string.upper },
  component_revision = "component revision level",
  descriptor_count = "number of [%l -]+ descriptors",
  descriptor_dwords = { "[%l -]+ descriptor length", dwords },
  phy = "phy id%l*",
  first_phy = "starting phy id",
  first_group = "starting source zone group",
  route_index = "expander route index",
  phy_filter = "filter",
  attached_device_type = { "attached sas device type", named { "sata device", "expander" } },
  link_rate = { "negotiated logical link rate", named(RATES) },
  address = { "sas address", address },
  attached_address = { "attached sas address", address },
  attached_phy = "attached phy identifier",
  routing_attribute = { "routing attribute", named { [0] = "direct", "subtractive", "table" } },
  attached_sata_host = { "attached initiator", bit "sata_host" },
  attached_sata_device = { "attached target", bit "sata_device" },
  zoning_enabled = "zon%l+ enabled",
  route_table_change_count = "expander route table change count",
  first_index = "[fs][it][ra][sr]t[%l -]+ index",
  last_index = "last [%l -]+ index",
  total_descriptors = "total number of [%l -]+",
  first_connector_element = "first enclosure connector element index",
  connector_elements = "number of enclosure connector element indexes",
  initial_delay_to_forward_open = "initial time to delay expander forward open indication",
  longest_reduced_functionality = "maximum reduced functionality time",
  last_status_index = "last self%-configuration status descriptor index",
  status_capacity = "maximum number of stored self%-configuration status descriptors",
  last_event_index = "last phy event list descriptor index",
  event_capacity = "maximum number of stored phy event list descriptors",
  attached_reason = { "attached reason", named(REASONS) },
  reason = { "reason", named(REASONS) },
  physical_link_rate = { "negotiated physical link rate", named(RATES) },
  attached_port_selector = "attached sata port selector",
  attached_break_reply_capable = "attached break_reply capable",
  attached_power_disable_capable = "attached pwr_dis capable",
  pathway_timeout = "partial pathway timeout value",
  connector_element = "connector element index",
  connector_link = "connector physical link",
  power_condition = { "phy power condition", named(POWER_CONDITIONS) },
  power_capable = "sas power capable",
  power_disable_signal = { "pwr_dis signal", named(POWER_DISABLE) },
  power_disable_control_capable = "pwr_dis control capable",
  attached_device_name = { "attached device name", address },
  request_changed_by_expander = "requested inside zpsds changed by expander",
  self_configuration_status = "self%-configuration status",
  self_configuration_levels = "self%-configuration levels completed",
  self_configuration_address = { "self%-configuration sas address", address },
  optical_mode = "optical mode enabled",
  hardware_muxing = "hardware muxing supported",
  slot_number = "device slot number",
  slot_group = "device slot group number",
  slot_group_connector = { "device slot group output connector", string.upper },
  buffered_burst_size = "buffered phy burst size %(kib%)",
  invalid_dwords = "invalid dword count",
  disparity_errors = "running disparity error count",
  sync_losses = "loss of dword synchronization count",
  reset_problems = "phy reset problem count",
  nexus_loss_occurred = "stp i_t nexus loss occurred",
  stp_address = { "stp sas address", address },
  fis_body = { "fis", function(text) return (text:sub(3):gsub(" ", "")) end },
  fis_type = { "fis", function(text) return hex(text:sub(1, 2)) end },
  affiliated_initiator = { "affiliated stp initiator sas address", address },
  nexus_loss_address = { "stp i_t nexus loss sas address", address },
  current_contexts = "current affiliation contexts",
  most_contexts = "maximum affiliation contexts",
  route_disabled = "expander route entry disabled",
  status = { "status", function(text) return hex(text:match "0x%x+") end },
  source = { "source", hex },
  threshold = "peak value detector threshold",
  routed_address = { "routed sas address", address },
  phy_bitmap = { "phy bit map", hex },
}
for _, protocol in ipairs { "ssp", "stp", "smp" } do
  for _, role in ipairs { "initiator", "target" } do
    LABELS[("attached_%s_%s"):format(protocol, role)] = { "attached " .. role, bit(protocol) }
  end
end
for _, kind in ipairs { "programmed", "current", "attached" } do
  LABELS[kind .. "_capabilities"] = { kind .. " phy capabilities", hex }
end
for _, limit in ipairs { "minimum", "maximum" } do
  for _, kind in ipairs { "programmed", "hardware" } do
    local label = ("%s %s physical link rate"):format(kind, limit)
    LABELS[("%s_%s_rate"):format(kind, limit)] = { label, named(PROGRAMMED_RATES) }
  end
end

-- What they print in another form than "label: value".
theirs = theirs
  :gsub(">>> expander change counts differ[^\n]*this phy:", "expander change count:")
  :gsub("no specific phy id", "phy id: 255")
  :gsub("register device to host fis:\n *", "fis: ")
  :gsub("phy_id=(%d+): ", "phy id: %1\n")
  :gsub("%[(0x%x+)%] peak [^\n]*: (%d+)", "source: %1\nvalue: %2")

local function leading_number(text)
  return tonumber(text:match "^%d+")
end

local function their_values(name)
  local entry = LABELS[name] or name:gsub("_", " ")
  local label, convert = entry[1] or entry, entry[2] or leading_number
  local values = {}
  for line in theirs:gmatch "[^\n]+" do
    local text = line:match("^[# ]*" .. label .. ": (.*)")
    values[#values + 1] = text and tostring(convert(text))
  end
  return table.concat(values, " ")
end

-- smp-utils gives a connector type in words, not all of which tell its number, and no vendor's
-- bytes. It prints two flags only when they are set.
local NOT_FIELDS = {
  connector_type = true, vendor_specific = true, response = true, result = true, descriptor = true,
}
local ZERO_IF_UNPRINTED = { reduced_functionality = "0", external_port = "0" }
local fields = {}
for name, value in ours:gmatch "\n *([%l%d_]+) +([^\n]+)" do
  if not NOT_FIELDS[name] then
    fields[name] = fields[name] and fields[name] .. " " .. value or value
  end
end

local agreed = next(fields) ~= nil
for name, values in pairs(fields) do
  local wanted = their_values(name)
  wanted = wanted == "" and ZERO_IF_UNPRINTED[name] or wanted
  if wanted == "" then
    print(name, "unprinted")
  elseif wanted == values then
    print(name, values)
  else
    io.stderr:write(("%s: we read %s, smp-utils %s\n"):format(name, values, wanted))
    agreed = false
  end
end
os.exit(agreed)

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
  descriptor_count = "number of [%l ]+ descriptors",
  descriptor_dwords = { "[%l ]+ descriptor length", dwords },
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
  first_index = "first routed sas address index",
  last_index = "last routed sas address index",
  routed_address = { "routed sas address", address },
  phy_bitmap = { "phy bit map", hex },
}
for _, protocol in ipairs { "ssp", "stp", "smp" } do
  for _, role in ipairs { "initiator", "target" } do
    LABELS[("attached_%s_%s"):format(protocol, role)] = { "attached " .. role, bit(protocol) }
  end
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

local NOT_FIELDS = { response = true, result = true, descriptor = true }
local fields = {}
for name, value in ours:gmatch "\n *([%l%d_]+) +([^\n]+)" do
  if not NOT_FIELDS[name] then
    fields[name] = fields[name] and fields[name] .. " " .. value or value
  end
end

local agreed = next(fields) ~= nil
for name, values in pairs(fields) do
  local wanted = their_values(name)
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

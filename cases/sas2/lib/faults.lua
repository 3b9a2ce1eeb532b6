-- How to put each fault of the priority table into a request that is otherwise valid.

local common = require "common.faults"
local password = require "common.password"
local spare = require "common.spare"

require "sas2.lib.setups"

local TOO_MANY = 3 -- more descriptors than the padding of a length fault could hold

local length, change_count, unlocked = common.length, common.change_count, common.unlocked
local other_holder, not_holder = common.other_holder, common.not_holder

---@param slug string
---@return smpcheck.Fault
local function cannot_save(slug)
  return {
    slug = "cannot-save",
    results = { "SAVING_NOT_SUPPORTED" },
    rule = "save.unsupported",
    needs = { "cannot-save-" .. slug, "persist" },
    spoil = function(_, fields) fields.save = 3 end,
  }
end

---@param rule string
---@param ... string results
---@return smpcheck.Fault
local function no_access(rule, ...)
  return {
    slug = "no-access",
    results = { ... },
    rule = rule,
    twist = { deprived = true },
    needs = { "zoning", "configure", "attached-initiators" },
    excludes = "no-such-phy",
  }
end

---@param rule string
---@param place fun(fields: table, phy: integer)
---@return smpcheck.Fault
local function no_such_phy(rule, place)
  return {
    slug = "no-such-phy",
    results = { "PHY_DOES_NOT_EXIST" },
    rule = rule,
    spoil = function(t, fields) place(fields, t.device.phy_count) end,
  }
end

local function as_phy(fields, phy)
  fields.phy = phy
end

---@param slug string
---@param result string
---@param rule string
---@param field string
---@param value integer|boolean
---@param needs? string[]
---@return smpcheck.Fault
local function bad_value(slug, result, rule, field, value, needs)
  return {
    slug = slug,
    results = { result },
    rule = rule,
    needs = needs,
    spoil = function(_, fields) fields[field] = value end,
  }
end

---It goes last among a request's faults, since others replace the descriptors.
---@param rule string
---@return smpcheck.Fault
local function incomplete(rule)
  return {
    slug = "incomplete-list",
    results = { "INCOMPLETE_DESCRIPTOR_LIST" },
    rule = rule,
    partial = true,
    spoil = function(_, fields) fields.descriptor_count = #fields.descriptors + TOO_MANY end,
  }
end

---@param field string
---@return fun(fields: table, value: integer)
local function in_each_descriptor(field)
  return function(fields, value)
    for _, descriptor in ipairs(fields.descriptors) do
      descriptor[field] = value
    end
  end
end

local no_such_group = {
  slug = "no-such-group",
  results = { "ZONE_GROUP_OUT_OF_RANGE" },
  needs = { "128-groups" },
  rule = "phy.group-range",
  code_rule = "phy.group-range-code",
  spoil = function(t, fields) in_each_descriptor "zone_group"(fields, t.device.groups) end,
}

local past_last_group = {
  slug = "past-last-group",
  results = { "ZONE_GROUP_OUT_OF_RANGE" },
  rule = "permission.write-range",
  code_rule = "permission.write-range-code",
  -- The valid row is the last one as it stands, so that loading it changes nothing.
  spoil = function(t, fields)
    fields.first_group = t.device.groups - 1
    fields.descriptors = { spare.row_at_start(t, fields.first_group), fields.descriptors[1] }
  end,
}

local no_rights = {
  slug = "no-rights",
  results = { "NO_MANAGEMENT_ACCESS_RIGHTS" },
  rule = "lock.no-rights",
  needs = { "attached-initiators", "wrong-password" },
  twist = { deprived = true },
}

local wrong_password = {
  slug = "wrong-password",
  results = { "NO_MANAGEMENT_ACCESS_RIGHTS" },
  rule = "password.change-rights",
  code_rule = "password.change-rights-code",
  spoil = function(t, fields) fields.password = password.flipped(t.password, 0) end,
}

local disable = {
  slug = "disable",
  results = { "NO_PHYSICAL_PRESENCE", "DISABLED_PASSWORD_NOT_SUPPORTED" },
  rule = "password.disable",
  code_rule = "password.disable-code",
  needs = { "presence" }, -- the only way back if the device accepts it
  spoil = function(_, fields) fields.new_password = password.DISABLED end,
}

local RESERVED_PHY_OPERATION = 0x04

local PHY_REPORT = {
  length,
  no_such_phy("phy.range", as_phy),
  no_access("access.phy-reports", "PHY_VACANT"),
}

local PHY_WRITE = {
  length,
  no_such_phy("phy.range", as_phy),
  no_access("access.phy-writes", "SMP_ZONE_VIOLATION", "PHY_VACANT"),
  change_count,
}

---Each function's faults, in the order in which they are put into the request.
---@type table<string, smpcheck.Fault[]>
return {
  discover = {
    length,
    no_such_phy("phy.range", as_phy),
    no_access("access.discover", "PHY_VACANT"),
  },
  discover_list = {
    length,
    no_such_phy("phy.list-range", function(fields, phy) fields.first_phy = phy end),
    bad_value(
      "unknown-type",
      "UNKNOWN_DESCRIPTOR_TYPE",
      "discover.unknown-type",
      "descriptor_type",
      15
    ),
    bad_value("unknown-filter", "UNKNOWN_PHY_FILTER", "discover.unknown-filter", "phy_filter", 15),
  },
  report_phy_error_log = PHY_REPORT,
  report_phy_sata = PHY_REPORT,
  report_route_information = PHY_REPORT,
  report_phy_event = PHY_REPORT,
  configure_route_information = { length, no_such_phy("phy.range", as_phy), change_count },
  phy_test_function = PHY_WRITE,
  configure_phy_event = PHY_WRITE,
  configure_general = {
    length,
    no_access("access.configure-general", "SMP_ZONE_VIOLATION"),
    change_count,
  },
  enable_disable_zoning = {
    length,
    unlocked,
    not_holder,
    bad_value(
      "unknown-value",
      "UNKNOWN_ENABLE_DISABLE_ZONING_VALUE",
      "enable.unknown-value",
      "enable_disable_zoning",
      3
    ),
    change_count,
    cannot_save "zoning-enabled",
  },
  zoned_broadcast = { length, no_access("access.zoned-broadcast", "SMP_ZONE_VIOLATION") },
  zone_lock = { length, other_holder "lock.exclusive", no_rights, change_count },
  zone_activate = { length, unlocked, not_holder, change_count },
  zone_unlock = {
    length,
    unlocked,
    not_holder,
    bad_value(
      "not-activated",
      "NOT_ACTIVATED",
      "lock.activate-required",
      "activate_required",
      true
    ),
  },
  configure_zone_manager_password = {
    length,
    change_count,
    wrong_password,
    disable,
    cannot_save "password",
  },
  configure_zone_phy_information = {
    length,
    no_such_phy("phy.range", in_each_descriptor "phy"),
    unlocked,
    not_holder,
    change_count,
    cannot_save "phy-information",
    no_such_group,
    incomplete "phy.incomplete-list",
  },
  configure_zone_permission_table = {
    length,
    unlocked,
    not_holder,
    change_count,
    cannot_save "permission-table",
    past_last_group,
    incomplete "permission.incomplete-list",
  },
  phy_control = {
    length,
    no_such_phy("phy.range", as_phy),
    no_access("access.phy-control", "SMP_ZONE_VIOLATION", "PHY_VACANT"),
    bad_value(
      "unknown-operation",
      "UNKNOWN_PHY_OPERATION",
      "phy.unknown-operation",
      "phy_operation",
      RESERVED_PHY_OPERATION,
      { "disrupt" }
    ),
    change_count,
  },
}

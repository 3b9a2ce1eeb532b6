-- For each function, a sweep of its forms and of its faults, alone and in pairs.

local common = require "common.faults"
local faults_of = require "sas2.lib.faults"
local loads = require "common.loads"
local setups = require "sas2.lib.setups"
local sweep = require "sas2.lib.sweep"

local LONGEST_FRAME = 1032
local GETS_WRONG_TYPE = { report_general = true, zone_lock = true }

local PARTS = { zone_activate = "permissions", zone_unlock = "permissions" }
for _, kind in ipairs(loads.KINDS) do
  PARTS[kind.name] = kind.part
end

---Gives a function that reads whatever the request would have changed.
local function watch(t, subject, setup)
  local observed = setup.observe and setup.observe()
  return function()
    if PARTS[subject.name] then
      sweep.look(t, PARTS[subject.name])
    elseif setup.fields.new_password then
      setup.sender:configure_zone_manager_password { new_password = t.password }
    elseif subject.writes then
      setup.sender:report_general()
    end
    local now = observed and setup.observe()
    if now ~= observed then
      local evidence = { subject = "after the refused request", expected = observed, got = now }
      t:check(false, evidence, "refusal.no-effect")
    end
  end
end

local function send_faults(t, subject, setup, spoilers, look)
  for _, fault in ipairs(spoilers) do
    sweep.send(t, setup.sender, subject.name, setup.fields, fault)
    look()
  end
  for index, fault in ipairs(spoilers) do
    for other = index + 1, #spoilers do
      sweep.send(t, setup.sender, subject.name, setup.fields, fault, spoilers[other])
    end
  end
  if spoilers[2] then
    look()
  end
end

local function send_malformed(t, subject, setup, look)
  local request, variants = smp.functions[subject.name].request, {}
  local size = #setup.sender:build(subject.name, setup.fields)
  local may_cut = request.dwords > 0 and (subject.name ~= "phy_control" or t.path.disrupt)
  if t:has "malformed" then
    variants[#variants + 1] = may_cut and { truncate = 4 } or nil
    variants[#variants + 1] = t:has "sas-2" and { request_length = 0xff } or nil
    variants[#variants + 1] = { pad = LONGEST_FRAME - size }
  end
  if t:has "malformed" and t:has "sas-2" and not subject.writes then
    variants[#variants + 1] = { reserved_bits = true }
    variants[#variants + 1] = { allocation = 0 }
  end
  if t:has "disrupt" then
    variants[#variants + 1] = GETS_WRONG_TYPE[subject.name] and { frame_type = 0x41 } or nil
    variants[#variants + 1] = t:has "crc" and { crc_xor = 1 << #subject.name % 32 } or nil
    variants[#variants + 1] = not PARTS[subject.name] and { pad = LONGEST_FRAME + 4 - size } or nil
  end
  for _, variant in ipairs(variants) do
    setups.send(subject, setup, variant)
  end
  look()
end

local function send_without_the_lock(t, subject, setup, spoilers, look)
  local holder, other = t:initiators()
  if other then
    sweep.send_each(t, other, subject.name, setup.fields, spoilers)
    look()
  end
  holder:zone_unlock():given()
  if PARTS[subject.name] then
    sweep.send_each(t, holder, subject.name, setup.fields, spoilers)
    look()
    holder:zone_lock():given "lock.credentials"
    look()
  end
end

local function send_forms(t, subject, setup)
  local described = smp.functions[subject.name]
  local dwords, has = described.response.dwords, described.request.fields
  if t:has "sas-2" and has.expected_change_count and subject.name ~= "zone_unlock" then
    local count = setup.sender:report_general():given().change_count
    setups.send(subject, setup, { expected_change_count = count ~ 0x100, allocation = 1 })
    local response = setups.send(subject, setup, { expected_change_count = count, allocation = 1 })
    t.password = response:is "ACCEPTED" and setup.fields.new_password or t.password
  elseif t:has "sas-2" and not subject.writes then
    setups.send(subject, setup):given()
    for _, allocation in ipairs { 1, 2, math.max(dwords - 1, 3), dwords + 5, 0xff } do
      local most = has.most_descriptors and 0xff
      local fields = { allocation = allocation, most_descriptors = most }
      setups.send(subject, setup, fields):given "framing.small-allocation"
    end
  end
  setups.send(subject, setup):given()
  if described.sas11 then
    setups.send(subject, setup, { sas11 = true })
    if t:has "malformed" then
      setups.send(subject, setup, { sas11 = true, pad = 4 })
    end
    if t:has "sas-2" and described.request.dwords > 0 then
      setups.send(subject, setup, { sas11 = true, allocation = 0x1b })
    end
  end
end

local function checks_of(subject, faults)
  local checks = {
    "function.accepted framing.request-length framing.response-crc framing.bad-crc-ignored",
  }
  local function add(applies, ids)
    checks[#checks + 1] = applies and ids or nil
  end
  add(not subject.writes, "framing.allocation framing.small-allocation framing.bad-size-ignored")
  add(smp.functions[subject.name].sas11, "framing.sas11-accepted framing.sas11-size")
  add(faults[4], "priority.one-of priority.length-first priority.order")
  add(PARTS[subject.name], "lock.required lock.holder-only priority.lock-first refusal.no-effect")
  for _, fault in ipairs(faults) do
    add(fault == common.change_count, fault.rule)
  end
  return table.concat(checks, " ")
end

for _, subject in ipairs(setups.list) do
  family("sweep/" .. subject.slug, function()
    local faults = faults_of[subject.name] or { common.length }
    sweep.case(subject.slug, checks_of(subject, faults), subject.needs, function(t)
      local setup, spoilers = setups.prepare(t, subject), sweep.spoilers(t, faults)
      local look = watch(t, subject, setup)
      send_faults(t, subject, setup, spoilers, look)
      send_malformed(t, subject, setup, look)
      if subject.name == "zone_lock" then
        setups.send(subject, setup, { inactivity_limit = 800 }):given "lock.credentials"
      end
      if subject.name == "zone_lock" or PARTS[subject.name] then
        send_without_the_lock(t, subject, setup, spoilers, look)
      end
      send_forms(t, subject, setup)
    end)
  end)
end

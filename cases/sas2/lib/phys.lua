-- Choosing a phy to work on, and watching its link.

local access = require "common.access"
local spare = require "common.spare"

local phys = {
  LINK_RESET = 1,
  HARD_RESET = 2,
  DISABLE = 3,
  CLEAR_ERROR_LOG = 5,
  RATE_DISABLED = 1,
  TABLE_ROUTING = 2,
}

local END_DEVICE, LOWEST_LINK_RATE, REACHED_BY_ALL = 1, 8, 1
local LONGEST_PAUSE_MS = 1000

---@param t smpcheck.Context
---@param id integer
---@return smpcheck.Response
function phys.look(t, id)
  return t:initiators():discover { phy = id, ignore_zone_group = true }:given()
end

---@param link smpcheck.Response
---@return boolean
function phys.is_up(link)
  return link.attached_device_type ~= 0 and link.link_rate >= LOWEST_LINK_RATE
end

---@param link smpcheck.Response
---@return boolean
function phys.is_disabled(link)
  return link.link_rate == phys.RATE_DISABLED and link.attached_device_type == 0
end

---Asks again and again for some seconds: a reset need not be over when its response comes.
---@generic T
---@param t smpcheck.Context
---@param ask fun(): T
---@param is_done fun(answer: T): boolean
---@return T last, boolean done
function phys.poll(t, ask, is_done)
  local waited, pause = 0, 20
  while true do
    local answer = ask()
    if is_done(answer) or waited >= t.path.link_patience_ms then
      return answer, is_done(answer)
    end
    t:wait(pause)
    waited, pause = waited + pause, math.min(2 * pause, LONGEST_PAUSE_MS)
  end
end

---@param t smpcheck.Context
---@param id integer
---@param is_done fun(link: smpcheck.Response): boolean
---@return smpcheck.Response last, boolean done
function phys.await(t, id, is_done)
  return phys.poll(t, function() return phys.look(t, id) end, is_done)
end

---The case ends if the device does not come back, since it may have been pulled.
---@param t smpcheck.Context
---@param id integer
---@return smpcheck.Response
function phys.await_link(t, id)
  local link, is_up = phys.await(t, id, phys.is_up)
  return is_up and link
    or t:obstructed(("the device on phy %d did not come back"):format(id), "a higher --patience")
end

---Judges one field of a response about a phy.
---@param t smpcheck.Context
---@param holds any
---@param response smpcheck.Response
---@param field string
---@param expected any
function phys.check(t, holds, response, field, expected)
  t:check(holds, {
    subject = ("%s of phy %d"):format(field:upper():gsub("_", " "), response.phy),
    expected = expected,
    got = response[field],
    response = response,
    field = field,
  })
end

---Those that zoning, as the run found it, shows to the first initiator.
---@param t smpcheck.Context
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
---@return smpcheck.Phy[]
function phys.visible(t, is_wanted)
  local list = {}
  for _, phy in ipairs(t.device.phys) do
    if not is_wanted or is_wanted(phy) then
      local is_hidden = t.device.zoning_enabled
        and t:initiators():discover { phy = phy.id }:is "PHY_VACANT"
      list[#list + 1] = not is_hidden and phy or nil
    end
  end
  return list
end

---The same, but the case ends if there is none.
---@param t smpcheck.Context
---@param what string such as "a SATA device"
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
---@return smpcheck.Phy[]
function phys.some(t, what, is_wanted)
  local list = phys.visible(t, is_wanted)
  if list[1] then
    return list
  end
  for _, phy in ipairs(t.device.phys) do
    if not is_wanted or is_wanted(phy) then
      t:skip(("zoning hides every phy with %s"):format(what), "access to a phy with " .. what)
    end
  end
  t:skip("no phy has " .. what, "a phy with " .. what)
end

---An initiator that sees the phy and may write to it.
---@param t smpcheck.Context
---@param id integer
---@return smpcheck.Initiator
function phys.manager(t, id)
  local sender = access.entitled(t, 2)
  local function is_hidden()
    return t.device.zoning_enabled and sender:discover { phy = id }:is "PHY_VACANT"
  end
  if is_hidden() and t.device.phy[id].device_type == 0 then
    local ports = { { { phys = { id } }, REACHED_BY_ALL } }
    sender = access.arrange(t, { rights = { 2, 3 }, ports = ports }).subject
  end
  if is_hidden() then
    t:skip("zoning hides the phy from the initiator that may write to it", "access to that phy")
  end
  return sender
end

---@param phy smpcheck.Phy
---@return boolean
function phys.has_target(phy)
  return phy.device_type == END_DEVICE and not phy.is_initiator and not phy.virtual
end

---Phys with a device whose link the run may take down.
---@param t smpcheck.Context
---@param what? string
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
---@return smpcheck.Phy[]
function phys.targets(t, what, is_wanted)
  t:need("expander", "configure", "disrupt")
  if t.terms.disks_may_be_in_use then
    t:skip("it would take a link down, and disks may be in use", "a run without --force-in-use")
  end
  return phys.some(
    t,
    what or "a disk",
    function(phy) return phys.has_target(phy) and (not is_wanted or is_wanted(phy)) end
  )
end

---@param t smpcheck.Context
---@param what? string
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
---@return integer id, smpcheck.Initiator manager
function phys.target(t, what, is_wanted)
  local targets, chosen = phys.targets(t, what, is_wanted), nil
  for _, phy in ipairs(targets) do
    chosen = chosen or not phy.is_sata and phy -- a SATA disk has an affiliation to lose
  end
  local id = (chosen or targets[1]).id
  return id, phys.manager(t, id)
end

---@param phy smpcheck.Phy
---@return boolean
function phys.is_sata(phy)
  return phy.is_sata
end

---The highest empty and enabled phy but for this one.
---@param t smpcheck.Context
---@param id integer
---@return integer id, smpcheck.Initiator manager
function phys.another_empty(t, id)
  local other
  for _, phy in ipairs(t.device.phys) do
    local is_empty = phy.device_type == 0 and not phy.virtual and not phy.disabled
    other = is_empty and phy.id ~= id and phy.id or other
  end
  other = other or t:skip("there is no second empty phy", "two empty phys")
  return other, phys.manager(t, other)
end

---An enabled phy that is empty, or else has a target.
---@param t smpcheck.Context
---@return integer id, smpcheck.Initiator manager
function phys.idle(t)
  for _, port in ipairs(spare.ports(t)) do
    local id = port.phys[1]
    if not port.attached and not t.device.phy[id].disabled then
      return id, phys.manager(t, id)
    end
  end
  return phys.target(t)
end

---A few phys that firmware might take for this one.
---@param t smpcheck.Context
---@param id integer
---@return integer[]
function phys.neighbours(t, id)
  local near, list = { [0] = true, [id - 1] = true, [id + 1] = true, [id & 15] = true }, {}
  near[t.device.phys[#t.device.phys].id] = true
  for _, phy in ipairs(t.device.phys) do
    list[#list + 1] = near[phy.id] and phy.id ~= id and phy.id or nil
  end
  return list
end

---@param sender smpcheck.Initiator
---@param id integer
---@param operation integer
---@return smpcheck.Response
function phys.operate(sender, id, operation)
  return sender:phy_control { phy = id, phy_operation = operation }:given()
end

---Takes the link down, so that nothing counts on it.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param id integer
function phys.silence(t, sender, id)
  if t.device.phy[id].device_type ~= 0 then
    phys.operate(sender, id, phys.DISABLE)
    local link, is_down = phys.await(t, id, phys.is_disabled)
    if not is_down then
      link:expect({ link_rate = phys.RATE_DISABLED, attached_device_type = 0 }, "link.disable")
    end
  end
end

---Resets a phy that the case has disabled, and judges that it is so no longer.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param id integer
---@param operation integer
function phys.enable(t, sender, id, operation)
  phys.operate(sender, id, operation)
  local link, is_enabled = phys.await(
    t,
    id,
    function(link) return link.link_rate ~= phys.RATE_DISABLED end
  )
  t:check(is_enabled, {
    subject = "LINK RATE after the reset",
    expected = "other than 1, disabled",
    got = link.link_rate,
    response = link,
    field = "link_rate",
  }, "link.disable")
end

---Gives a function that judges that both change counts have moved since its last call, and one
---that only takes note of them.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param id integer
---@param form table how the counts are asked for
---@return fun(event: string) expect_moved, fun() note
function phys.watch_counts(t, sender, id, form)
  local function read_counts()
    local general = sender:report_general(form):given()
    local link = sender:discover { phy = id, sas11 = form.sas11 }:given()
    return { general = general, link = link }
  end
  local before = read_counts()
  local function expect_moved(event)
    local now = phys.poll(t, read_counts, function(counts)
      return counts.general.change_count ~= before.general.change_count
        and counts.link.phy_change_count ~= before.link.phy_change_count
    end)
    for _, count in ipairs { { "link", "phy_change_count" }, { "general", "change_count" } } do
      local part, field = count[1], count[2]
      if part == "general" and t.device.sas11 and now.general.change_count == 0 then
        t:skip("the change count stays at zero, as a SAS-1.1 device's may")
      end
      local title = field:upper():gsub("_", " ")
      t:check(now[part][field] ~= before[part][field], {
        subject = ("%s after the link of phy %d %s"):format(title, id, event),
        expected = "other than " .. before[part][field],
        got = now[part][field],
        response = now[part],
        field = field,
      })
    end
    before = now
  end
  return expect_moved, function() before = read_counts() end
end

---Judges that both change counts move when a link goes down, and again when it comes up.
---@param t smpcheck.Context
---@param form table how the counts are asked for
---@param what? string
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
function phys.expect_counts_to_move(t, form, what, is_wanted)
  local id, sender = phys.target(t, what, is_wanted)
  local expect_moved, note_counts = phys.watch_counts(t, sender, id, form)
  phys.silence(t, sender, id)
  expect_moved "went down"
  phys.enable(t, sender, id, phys.LINK_RESET)
  phys.await_link(t, id)
  expect_moved "came up"
  local is_sata = t.device.phy[id].is_sata
  for _, operation in ipairs { phys.LINK_RESET, not is_sata and phys.HARD_RESET or nil } do
    phys.operate(sender, id, operation)
    expect_moved "was reset"
    phys.await_link(t, id)
    note_counts()
  end
end

return phys

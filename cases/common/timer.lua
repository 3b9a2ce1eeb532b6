-- The inactivity timer. Limits are in units of 100 ms.

local timer = {}

local SLACK_MS = 5

---@param limit integer
---@return integer milliseconds by which the lock must have expired
function timer.deadline(limit)
  return 150 * limit + 200 + SLACK_MS
end

---Waits out the limit without a request, which might restart the timer, and expects no lock.
---@param t smpcheck.Context
---@param limit integer
function timer.expect_expiry(t, limit)
  t:wait(timer.deadline(limit))
  local general = t:initiators():report_general()
  t:check(not general.zone_locked, {
    subject = ("ZONE LOCKED, %d ms into a limit of %d ms"):format(
      timer.deadline(limit),
      100 * limit
    ),
    expected = false,
    got = true,
    response = general,
    field = "zone_locked",
  }, "lock.expiry")
end

---Lets the holder's lock expire, as a set-up step and as soon as it can.
---@param t smpcheck.Context
---@param manager smpcheck.Initiator
function timer.expire(t, manager)
  manager:zone_lock { inactivity_limit = 1 }:given "lock.relock"
  t:wait(120)
  if manager:report_general().zone_locked then
    timer.expect_expiry(t, 1)
  end
end

---Judges that the lock stands, unless so much time may have passed that it need not.
---@param t smpcheck.Context
---@param limit integer
---@param since fun(): number, number a stopwatch, started before the timer was
---@param requirement string
---@return boolean judged
function timer.expect_held(t, limit, since, requirement)
  local general = t:initiators():report_general()
  local _, most = since()
  if not general.zone_locked and limit > 0 and most >= 100 * limit then
    return false
  end
  return t:check(general.zone_locked, {
    subject = ("ZONE LOCKED, at most %d ms into a limit of %s"):format(
      math.ceil(most),
      limit > 0 and 100 * limit .. " ms" or "0, which is none"
    ),
    expected = true,
    got = false,
    response = general,
    field = "zone_locked",
  }, requirement)
end

---Tries with a short limit, and with longer ones if the path was too slow for that to tell.
---@param t smpcheck.Context
---@param try fun(limit: integer): boolean
function timer.with_limit(t, try)
  for _, limit in ipairs(t.path.clock and { 100, 3000 } or { 3, 10, 30 }) do
    if try(limit) then
      return
    end
  end
  t:skip("exchanges take too long for the timer to be judged", "a faster path, or a smaller --pace")
end

return timer

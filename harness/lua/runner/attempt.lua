-- The case that is running: what it has verified and found, and how it ends.

local catalogue = require "runner.catalogue"
local core = require "core"
local freeze = require "runner.frozen"
local remedies = require "runner.remedies"
local where = require "runner.where"

local ENGINE_RULES = core.framing_rules()

local attempt = {
  ---Thrown to end a case. The verdict is recorded first, so catching it changes nothing.
  STOP = freeze {},
  ---The rule that a set-up step breaks when none is named.
  SET_UP = "function.accepted",
  ---The rule that a request breaks which is still BUSY when the engine gives up.
  BUSY_ENDS = "function.busy-ends",
  ---@type (fun(code: integer): boolean)? for the running case
  may_lack = nil,
  ---@type smpcheck.Entry? the running case, or the one of those that it joins
  part = nil,
  ---@type table<integer, true> the function codes that the device has ever accepted
  accepted = {},
}

local entry ---@type smpcheck.Entry
local declared, verified, findings, found_own, ending, last_warning, judged_others

---@param next_entry smpcheck.Entry
function attempt.begin(next_entry)
  entry, ending, last_warning, judged_others, found_own = next_entry, nil, nil, false, false
  declared, verified, findings, attempt.may_lack, attempt.part = {}, {}, {}, nil, entry
  for _, id in ipairs(entry.requirements) do
    declared[id] = true
  end
  core.framing_shown()
end

---@param outcome table members of the case's result
function attempt.stop(outcome)
  ending = ending or outcome
  error(attempt.STOP)
end

function attempt.require_running()
  if ending then
    error(attempt.STOP)
  end
end

---@param message string
function attempt.crash(message)
  if not ending or ending.verdict ~= "error" then
    ending = { verdict = "error", message = message }
  end
end

---Why a case did not run. The first two leave a gap; the last two leave the run incomplete.
---@alias smpcheck.Cause "consent"|"rig"|"obstacle"|"misbehaviour"

---@param reason string
---@param remedy? string|false false if the device is such that the case can never apply
---@param cause? smpcheck.Cause
---@param requirement? string the broken rule that is to blame
function attempt.skip(reason, remedy, cause, requirement)
  attempt.stop {
    verdict = "skip",
    message = reason,
    inapplicable = remedy == false or nil,
    remedy = remedy ~= "" and remedy or nil,
    cause = cause or remedies.cause(remedy),
    blocked_by = catalogue.by_id[requirement] and requirement,
  }
end

---@param requirement string
---@return table
local function blocked_by(requirement)
  return { verdict = "skip", message = "blocked by " .. requirement, blocked_by = requirement }
end

---@param requirement string
function attempt.block(requirement)
  attempt.stop(blocked_by(requirement))
end

---Ends the case unless a step through the engine went ahead.
---@param status string
---@param reason string
function attempt.require_done(status, reason)
  if status == "refused" or status == "unsupported" then
    local wanted = reason:match "^needs %-%-allow (.*)"
    local spent = reason:match "used up its %-%-budget ([%a-]+)"
    if spent then
      attempt.skip(reason, ("a higher --budget %s=N"):format(spent), "obstacle")
    end
    local lost, remedy = reason:match "^(.*); (a higher %-%-patience) waits longer$"
    if lost then
      attempt.skip(lost, remedy, "obstacle")
    end
    local terms = status == "refused" and not wanted and select(2, core.prepare())
    if type(terms) == "table" and not terms.writable then
      attempt.skip(terms.obstacle, terms.remedy, terms.cause, terms.blocked_by)
    end
    local cause = status == "unsupported" and "rig" or nil
    attempt.skip(reason, wanted and remedies.allow(wanted), cause)
  elseif status == "interrupted" then
    attempt.stop { verdict = "skip", message = "the run was interrupted", halt = reason }
  elseif status == "path-failed" then
    attempt.stop { verdict = "error", message = reason, halt = reason }
  end
end

---The requirement that an expectation is about when it names none.
---@return string
function attempt.main_requirement()
  for _, id in ipairs(attempt.part.requirements) do
    if not ENGINE_RULES[id] then
      return id
    end
  end
  return catalogue.by_id[attempt.SET_UP] and attempt.SET_UP or attempt.part.requirements[1]
end

---An error handler for the running case.
---@param problem any
---@return string|false
function attempt.explain(problem)
  return problem ~= attempt.STOP and where.explain(problem) -- Lua 5.5 would turn nil into a message
end

---Runs the cases that one joins. What device or rig lack for one of them does not stop the rest.
---@param parts smpcheck.Entry[]
---@param run fun(part: smpcheck.Entry)
function attempt.run_parts(parts, run)
  local first_lack
  for _, part in ipairs(parts) do
    local verified_before = verified
    attempt.part, verified = part, {}
    local _, problem = xpcall(run, attempt.explain, part)
    if problem then
      error(problem, 0)
    elseif ending and (ending.inapplicable or ending.cause == "rig") then
      first_lack, ending, verified = first_lack or ending, nil, {}
    end
    for id in pairs(verified_before) do
      verified[id] = true
    end
    attempt.require_running()
  end
  if first_lack and not next(verified) and not found_own then
    attempt.stop(first_lack)
  end
end

---@param requirement string
function attempt.kept(requirement)
  if declared[requirement] then
    verified[requirement] = true
  else
    catalogue.get(requirement)
    judged_others = judged_others or requirement ~= attempt.SET_UP
  end
end

---@param id string a requirement that the case has found broken
function attempt.stop_if_failed(id)
  if catalogue.get(id).level == "warn" then
    return
  end
  -- Judging the record turns the finding into the verdict.
  attempt.stop(declared[id] and { verdict = "pass", stopped_by = id } or blocked_by(id))
end

---Ends the case, unless the requirement only warns.
---@param finding table
---@param harmless? boolean the case can go on all the same
function attempt.broken(finding, harmless)
  attempt.require_running()
  local requirement = catalogue.get(finding.requirement)
  finding.location = where.current(attempt.part.source and attempt.part.source.path)
  findings[#findings + 1] = finding
  found_own = found_own or declared[requirement.id]
  last_warning = requirement.level == "warn" and requirement.id or last_warning
  if not harmless then
    attempt.stop_if_failed(requirement.id)
  end
end

---The findings themselves come from the monitor, which sees every exchange.
---@param broken integer framing rules, as bits
---@return string? requirement the last of them that fails a device
function attempt.flaw(broken)
  local flaw
  for id, bit in pairs(ENGINE_RULES) do
    local fails = broken & bit ~= 0 and (catalogue.by_id[id] or {}).level == "fail"
    flaw = fails and (not flaw or bit > ENGINE_RULES[flaw]) and id or flaw
  end
  return flaw
end

---Only the engine can vouch for its own rules, and only where the path showed enough.
function attempt.close()
  local shown = core.framing_shown()
  for id in pairs(declared) do
    if ENGINE_RULES[id] then
      verified[id] = shown & ENGINE_RULES[id] ~= 0 or nil
    end
  end
end

---@return table
local function ending_without_checks()
  if last_warning then
    return blocked_by(last_warning)
  end
  for _, id in ipairs(entry.requirements) do
    if ENGINE_RULES[id] or judged_others then
      return { verdict = "skip", message = "no exchange with this device could show " .. id }
    end
  end
  return {
    verdict = "error",
    message = entry.location .. ": the case checked none of its requirements",
  }
end

---@return table result as the record holds it
function attempt.result()
  local result = ending or { verdict = "pass" }
  if entry.monitored then
    result.monitored = true -- the monitor adds what it has judged
  elseif not ending and next(declared) and not next(verified) and not found_own then
    result = ending_without_checks()
  end
  result.id, result.location, result.requirements = entry.id, entry.location, entry.requirements
  result.message, result.findings, result.verified = result.message or "", findings, {}
  for _, id in ipairs(entry.requirements) do
    if verified[id] and result.verdict == "pass" then
      table.insert(result.verified, id)
    end
  end
  return result
end

return attempt

-- The case that is running: what it has verified and found, and how it ends.

local catalogue = require "runner.catalogue"
local core = require "core"
local freeze = require "runner.frozen"
local where = require "runner.where"

local ENGINE_RULES = core.framing_rules()
local MOST_FINDINGS = 3 -- for one requirement in one case

local attempt = {
  ---Thrown to end a case. The verdict is recorded first, so catching it changes nothing.
  STOP = freeze {},
  ---The rule that a set-up step breaks when none is named.
  SET_UP = "function.accepted",
}

local entry ---@type smpcheck.Entry
local declared, verified, findings, counts, ending, last_warning, judged_others
local blamed = {} -- a rule that cases meet in passing is reported by the first of them only
local newly_blamed = {}

---@param next_entry smpcheck.Entry
---@param again boolean the last attempt is being repeated, and does not count
function attempt.begin(next_entry, again)
  for _, key in ipairs(again and newly_blamed or {}) do
    blamed[key] = nil
  end
  entry, ending, last_warning, judged_others = next_entry, nil, nil, false
  declared, verified, findings, counts, newly_blamed = {}, {}, {}, {}, {}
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

---@param reason string
---@param remedy? string|false false if the device is such that the case can never apply
function attempt.skip(reason, remedy)
  attempt.stop {
    verdict = "skip",
    message = reason,
    inapplicable = remedy == false or nil,
    remedy = remedy ~= "" and remedy or nil,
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
    attempt.skip(reason, reason:match("^needs (%-%-allow .*)"))
  elseif status == "interrupted" then
    attempt.stop { verdict = "skip", message = "the run was interrupted", halt = reason }
  elseif status == "path-failed" then
    attempt.stop { verdict = "error", message = reason, halt = reason }
  end
end

---The requirement that an expectation is about when it names none.
---@return string
function attempt.main_requirement()
  for _, id in ipairs(entry.requirements) do
    if not ENGINE_RULES[id] then
      return id
    end
  end
  return catalogue.by_id[attempt.SET_UP] and attempt.SET_UP or entry.requirements[1]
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

---@param finding table
---@param key string findings with the same key are one defect
local function record(finding, key)
  local id = finding.requirement
  if (counts[id] or 0) < MOST_FINDINGS and (declared[id] or not blamed[key]) then
    counts[id] = (counts[id] or 0) + 1
    finding.location = where.current(entry.source and entry.source.path)
    findings[#findings + 1] = finding
  end
  if not blamed[key] then
    blamed[key] = true
    newly_blamed[#newly_blamed + 1] = key
  end
end

---Ends the case, unless the requirement only warns.
---@param finding table
---@param harmless? boolean the case can go on all the same
function attempt.broken(finding, harmless)
  attempt.require_running()
  local requirement = catalogue.get(finding.requirement)
  record(finding, requirement.id)
  if requirement.level == "warn" then
    last_warning = requirement.id
    return
  elseif harmless then
    return
  elseif declared[requirement.id] then
    attempt.stop { verdict = "pass" } -- judging the record turns the finding into the verdict
  end
  attempt.block(requirement.id)
end

---Takes over what the engine's framing checks found. The case goes on.
---@param packet? integer
---@return string? requirement one that fails, and that the response in `packet` breaks
function attempt.collect_violations(packet)
  local flaw
  for _, finding in ipairs(core.violations()) do
    local requirement = catalogue.by_id[finding.requirement]
    if requirement then
      record(finding, requirement.id .. " " .. finding["function"])
      if finding.packet == packet and requirement.level == "fail" then
        flaw = requirement.id
      end
    end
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
  local found_own = false
  for id in pairs(counts) do
    found_own = found_own or declared[id]
  end
  attempt.collect_violations()
  local result = ending or { verdict = "pass" }
  if not ending and next(declared) and not next(verified) and not found_own then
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

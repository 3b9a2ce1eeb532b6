-- The priority matrix: for each function, each fault alone, each pair, and all at once.

local dialect = require "common.dialect"
local loads = require "common.loads"
local ranking = require "common.ranks"
local setups = require "common.setups"
local state = require "common.state"

local LENGTH, LOCK = ranking.LENGTH, "ZONE_LOCK_VIOLATION"
local YIELDS_TO_LOCK = { INVALID_EXPANDER_CHANGE_COUNT = true, NOT_ACTIVATED = true }

---@param first string
---@param second string
---@return string requirement
local function pair_rule(first, second)
  return first == LENGTH and "priority.length-first"
    or first == LOCK and YIELDS_TO_LOCK[second] and "priority.lock-first"
    or "priority.order"
end

---@param result string
---@return string
local function title(result)
  return smp.result_title(smp.results[result])
end

---@param fault smpcheck.Fault
---@param response smpcheck.Response
local function judge_alone(fault, response)
  if fault.code_rule then
    response:expect("REFUSED", fault.rule)
  end
  response:expect(fault.results, fault.code_rule or fault.rule)
end

---The result is of no fault at hand. That only warns if it may be a fault whose code is advisory.
---@param faults smpcheck.Fault[]
---@param response smpcheck.Response
local function judge_stray(faults, response)
  local results, rule = {}, "priority.one-of"
  for _, fault in ipairs(faults) do
    table.move(fault.results, 1, #fault.results, #results + 1, results)
    if response:is "REFUSED" and (fault.code_rule or fault.rule == "phy.list-range") then
      rule = fault.code_rule or fault.rule
    end
  end
  if results[1] == LENGTH then
    response:expect(LENGTH, "priority.length-first")
  end
  response:expect(results, rule)
end

---Judges the winning result against one other fault, which may have a choice of results.
---@param t smpcheck.Context
---@param name string
---@param won string
---@param rival smpcheck.Fault
---@param response smpcheck.Response
---@return boolean kept, string requirement, smpcheck.Evidence
local function judge_pair(t, name, won, rival, response)
  local ranks, lost = ranking.of(name), rival.results[1]
  for _, result in ipairs(rival.results) do
    lost = ranks[lost] < ranks[won] and ranks[result] > ranks[won] and result or lost
  end
  local kept = ranks[won] < ranks[lost]
  local first, second = kept and won or lost, kept and lost or won
  if ranks[second] ~= ranking.NONE then
    t:priority({ function_name = name, first = first, second = second }, kept)
  elseif first ~= LENGTH then
    return true, "priority.one-of", { subject = "function result" }
  end
  return kept,
    pair_rule(first, second),
    {
      subject = "function result with both faults",
      response = response,
      field = "result",
      expected = ("%s, which outranks %s"):format(title(first), title(second)),
      got = title(won),
    }
end

---@param t smpcheck.Context
---@param name string
---@param faults smpcheck.Fault[]
---@param response smpcheck.Response
local function judge_together(t, name, faults, response)
  local winner, won
  for _, fault in ipairs(faults) do
    for _, result in ipairs(fault.results) do
      if response:is(result) then
        winner, won = fault, result
      end
    end
  end
  if not winner then
    return judge_stray(faults, response)
  end
  response:expect(won, "priority.one-of")
  for _, rival in ipairs(faults) do
    if rival ~= winner then
      local kept, rule, evidence = judge_pair(t, name, won, rival, response)
      t:check(kept, evidence, rule)
    end
  end
end

---@param setup smpcheck.Setup
---@param faults smpcheck.Fault[]
---@param response smpcheck.Response
---@return smpcheck.Blame
local function blame_for(setup, faults, response)
  local blame = { "refusal.no-effect" }
  for _, fault in ipairs(faults) do
    if fault.partial and response:is(fault.results[1]) then
      blame["shadow." .. setup.load.part] = "refusal.list-no-effect"
      blame["saved." .. setup.load.part] = setup.fields.save and "refusal.list-no-effect" or nil
    end
  end
  return blame
end

---A refused load may wait where no report shows it, until the next activation.
---@param t smpcheck.Context
---@param setup smpcheck.Setup
---@param after smpcheck.State
---@param blame smpcheck.Blame
local function expect_nothing_pending(t, setup, after, blame)
  local manager = setup.holder or t:initiators()
  after = setup.holder and after or loads.lock(t)
  manager:send(dialect.ACTIVATE):given()
  blame["current." .. setup.load.part] = blame["shadow." .. setup.load.part]
  state.expect(t, state.activated(after), blame, "the refused request and an activation")
end

---@param t smpcheck.Context
---@param name string
---@param faults smpcheck.Fault[]
local function run(t, name, faults)
  local subject, twist = setups.of[name], {}
  for _, fault in ipairs(faults) do
    for key, value in pairs(fault.twist or {}) do
      twist[key] = value
    end
  end
  local setup = setups.prepare(t, subject, twist)
  local before = setups.before(t, setup)
  for _, fault in ipairs(faults) do
    if fault.spoil then
      fault.spoil(t, setup.fields)
    end
  end
  local response = setups.send(subject, setup)
  if #faults == 1 then
    judge_alone(faults[1], response)
  else
    judge_together(t, name, faults, response)
  end
  local blame = blame_for(setup, faults, response)
  local after = setups.expect_untouched(t, setup, before, blame)
  if #faults == 1 and setup.load then
    expect_nothing_pending(t, setup, after, blame)
  end
end

---@param a smpcheck.Fault
---@param b smpcheck.Fault
---@return boolean
local function can_combine(a, b)
  return a.excludes ~= b.slug and b.excludes ~= a.slug
end

---@param subject smpcheck.Subject
---@param a smpcheck.Fault
---@param b? smpcheck.Fault
---@return string[]
local function needs_of(subject, a, b)
  local needs = setups.needs(subject, table.unpack(a.needs or {}))
  return table.move(b and b.needs or {}, 1, b and b.needs and #b.needs or 0, #needs + 1, needs)
end

---@param prefix string
---@param name string
---@param fault smpcheck.Fault
local function declare_alone(prefix, name, fault)
  local checks = { fault.rule, "refusal.no-effect", fault.code_rule }
  checks[#checks + 1] = fault.partial and "refusal.list-no-effect" or nil
  case(prefix .. fault.slug) {
    checks = checks,
    needs = needs_of(setups.of[name], fault),
    run = function(t) run(t, name, { fault }) end,
  }
end

---@param prefix string
---@param name string
---@param a smpcheck.Fault
---@param b smpcheck.Fault
local function declare_pair(prefix, name, a, b)
  local ranks, first, second = ranking.of(name), a.results[1], b.results[1]
  if ranks[first] > ranks[second] then
    first, second = second, first
  end
  local checks = { "priority.one-of", "refusal.no-effect" }
  if first == LENGTH or ranks[second] ~= ranking.NONE then
    table.insert(checks, 1, pair_rule(first, second))
  end
  case(prefix .. a.slug .. "+" .. b.slug) {
    checks = checks,
    needs = needs_of(setups.of[name], a, b),
    run = function(t) run(t, name, { a, b }) end,
  }
end

---Every fault that this device and path allow, but `left_out`.
---@param id string
---@param name string
---@param all_faults smpcheck.Fault[]
---@param left_out table<string|false, boolean>
local function declare_all(id, name, all_faults, left_out)
  case(id) {
    checks = {
      "priority.one-of",
      "refusal.no-effect",
      left_out.length and pair_rule(table.unpack(smp.functions[name].priority, 1, 2))
        or "priority.length-first",
    },
    needs = setups.of[name].needs,
    run = function(t)
      local faults, unmet = {}, {}
      for _, fault in ipairs(all_faults) do
        local possible = not left_out[fault.slug]
        for _, need in ipairs(possible and fault.needs or {}) do
          if not t:has(need) then
            possible, unmet[#unmet + 1] = false, need
          end
        end
        faults[#faults + 1] = possible and fault or nil
      end
      if #faults < 2 then
        t:need(table.unpack(unmet))
      end
      run(t, name, faults)
    end,
  }
end

---The length fault hides all others, so the rest are also sent at once without it.
---@param prefix string
---@param name string
---@param faults smpcheck.Fault[]
local function declare_at_once(prefix, name, faults)
  local rivals = { false }
  for _, a in ipairs(faults) do
    for _, b in ipairs(faults) do
      rivals = a.excludes == b.slug and { a.slug, b.slug } or rivals
    end
  end
  local count = #faults - (#rivals - 1)
  for _, slug in ipairs(rivals) do
    local suffix = slug and "-" .. slug or ""
    if count >= 3 then
      local id = prefix .. (slug and "all-but" or "all") .. suffix
      declare_all(id, name, faults, { [slug] = true })
    end
    if count >= 4 then
      declare_all(
        prefix .. "all-but-length" .. (slug and "-and" or "") .. suffix,
        name,
        faults,
        { [slug] = true, length = true }
      )
    end
  end
end

---@param name string of the function
---@param faults smpcheck.Fault[] in the order in which they are put into the request
return function(name, faults)
  family("priority/" .. setups.of[name].slug .. "/", function(prefix)
    for index, a in ipairs(faults) do
      declare_alone(prefix, name, a)
      for other = index + 1, #faults do
        if can_combine(a, faults[other]) then
          declare_pair(prefix, name, a, faults[other])
        end
      end
    end
    declare_at_once(prefix, name, faults)
  end)
end

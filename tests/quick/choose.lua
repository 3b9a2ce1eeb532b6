-- Reads the lines that tests/quick/choose gathers, and prints the quick set as a Lua module. It
-- takes the case with the best yield for its cost, again and again.

local LIMITS = { 5000, 60 } -- exchanges and activations, which make a price of 1 each
local MOST_CASES = 500 -- more than fit on any device
-- A second case for a defect or a requirement may find one that is much like it.
local WORTH_AGAIN, WORTH_OF_A_REQUIREMENT = 0.1, 0.5
-- A broad case also finds what the measured defects do not stand for.
local BROAD, BROAD_BONUS = { "^sweep/", "^joined/", "/in%-brief$" }, 1000
-- These drive the change count to its end, at any cost if it is found near that.
local UNBOUNDED = { ["change-count/wraps"] = true, ["change-count/is-not-zero"] = true }

local ids, costs, finds, checks = {}, {}, {}, {}

for line in io.lines() do
  local kind, id, a, b = line:match "^(%S+) (%S+) ?(%S*) ?(%S*)"
  if kind == "cost" then
    local cost = costs[id] or { 1, 0 }
    costs[id] = { math.max(cost[1], tonumber(a)), math.max(cost[2], tonumber(b)) }
  elseif kind == "case" then
    ids[#ids + 1] = not UNBOUNDED[id] and id or nil
  else
    local lists = kind == "finds" and finds or checks
    lists[id] = lists[id] or {}
    table.insert(lists[id], a)
  end
end

local times = setmetatable({}, { __index = function() return 0 end }) -- found, or checked, so far

---@param id string
---@return number
local function merit_of(id)
  local millionths = 0 -- whole numbers, so that the order of the sum does not matter
  for _, defect in ipairs(finds[id] or {}) do
    millionths = millionths + math.floor(1e6 * WORTH_AGAIN ^ times[defect])
  end
  for _, rule in ipairs(checks[id]) do
    millionths = millionths + math.floor(1e6 * WORTH_OF_A_REQUIREMENT / (1 + times[rule]))
  end
  for _, pattern in ipairs(BROAD) do
    millionths = id:find(pattern) and millionths * BROAD_BONUS or millionths
  end
  return millionths / math.max(costs[id][1] / LIMITS[1], costs[id][2] / LIMITS[2])
end

print "-- The cases of --quick, best first, with the exchanges and activations that each may cost."
print "-- tests/quick/choose writes this file.\n\nreturn [["
for _ = 1, MOST_CASES do
  local best, best_merit = nil, 0
  for index, id in ipairs(ids) do
    if merit_of(id) > best_merit then
      best, best_merit = index, merit_of(id)
    end
  end
  local id = table.remove(ids, best)
  for _, list in ipairs { finds[id] or {}, checks[id] } do
    for _, item in ipairs(list) do
      times[item] = times[item] + 1
    end
  end
  print(("%s %d %d"):format(id, costs[id][1], costs[id][2]))
end
print "]]"

-- Reads the lines that tests/quick/choose gathers, and prints the quick set as a Lua module. It
-- takes the case with the best yield for its cost, again and again, until nothing more fits.

-- Under the promised 5,000 and 60, since a case costs more if it is the first to need something.
local MOST = { 4500, 58 }
-- A second case for a defect or a requirement may find one that is much like it.
local WORTH_AGAIN, WORTH_OF_A_REQUIREMENT = 0.1, 0.5
-- A broad case also finds what the measured defects do not stand for. Cross-validation among those
-- defects gave 92% with this preference, and 86% without.
local BROAD, BROAD_BONUS = { "^sweep/", "^joined/", "/in%-brief$" }, 1000

local ids, costs, spent, finds = {}, {}, {}, {}

for line in io.lines() do
  local kind, a, b, c, d = line:match "^(%S+) (%S+) (%S+) ?(%S*) ?(%S*)"
  if kind == "run" then
    spent[a] = { tonumber(b), tonumber(c) }
  elseif kind == "cost" then
    costs[b] = costs[b] or {}
    costs[b][a] = { tonumber(c), tonumber(d) }
    spent[a] = { spent[a][1] - c, spent[a][2] - d } -- leaves what the last restore costs
  elseif kind == "case" then
    ids[#ids + 1] = a
  else
    finds[a] = finds[a] or {}
    finds[a][b] = kind == "finds" and 1 or WORTH_OF_A_REQUIREMENT
  end
end

---@param id string
---@return number? share of the limits, over all devices; nil if the case does not fit on one
local function price_of(id)
  local price = 1 / MOST[1]
  for device, cost in pairs(costs[id]) do
    for kind, most in ipairs(MOST) do
      if spent[device][kind] + cost[kind] > most then
        return nil
      end
      price = math.max(price, cost[kind] / most)
    end
  end
  return price
end

local chosen, times_found = {}, {}

---@param id string
---@return number
local function yield_of(id)
  local millionths = 0 -- whole numbers, so that the order of the sum does not matter
  for found, worth in pairs(finds[id]) do
    millionths = millionths + math.floor(1e6 * worth * WORTH_AGAIN ^ (times_found[found] or 0))
  end
  for _, pattern in ipairs(BROAD) do
    millionths = id:find(pattern) and millionths * BROAD_BONUS or millionths
  end
  return millionths
end

repeat
  local best, best_merit = nil, 0
  for _, id in ipairs(ids) do
    local price = not chosen[id] and price_of(id)
    if price and yield_of(id) / price > best_merit then
      best, best_merit = id, yield_of(id) / price
    end
  end
  if best then
    chosen[best] = true
    for found in pairs(finds[best]) do
      times_found[found] = (times_found[found] or 0) + 1
    end
    for device, cost in pairs(costs[best]) do
      spent[device] = { spent[device][1] + cost[1], spent[device][2] + cost[2] }
    end
  end
until not best

print "-- The cases that --quick runs. tests/quick/choose writes this file.\n"
print "---@type table<string, boolean>\nreturn {"
table.sort(ids)
for _, id in ipairs(ids) do
  io.write(chosen[id] and ("  [%q] = true,\n"):format(id) or "")
end
print "}"

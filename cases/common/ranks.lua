-- What follows from the priority order in the description of each function.

local ranks = {}

ranks.LENGTH = "INVALID_REQUEST_FRAME_LENGTH"
---Of a result that only 03h is known to outrank.
ranks.NONE = math.maxinteger

local LAST_IF_UNRANKED = { __index = function() return ranks.NONE end }

---@param name string of a function
---@return table<string, integer> ranks the lowest wins
function ranks.of(name)
  local by_result = setmetatable({ [ranks.LENGTH] = 0 }, LAST_IF_UNRANKED)
  for rank, result in ipairs(smp.functions[name].priority) do
    by_result[result] = rank
  end
  return by_result
end

---@return smpcheck.Function[] those that have an order, by code
function ranks.functions()
  local list = {}
  for code = 0, 255 do
    local described = smp.codes[code] and smp.functions[smp.codes[code]]
    list[#list + 1] = described and described.priority[1] and described or nil
  end
  return list
end

---@param is_impossible? fun(first: string, second: string): boolean
---@return smpcheck.Priority[]
function ranks.pairs(is_impossible)
  local list = {}
  for _, described in ipairs(ranks.functions()) do
    local order = described.priority
    for high = 0, #order do
      for low = high + 1, #order do
        local first = order[high] or ranks.LENGTH
        list[#list + 1] = {
          function_name = described.name,
          first = first,
          second = order[low],
          impossible = is_impossible ~= nil and is_impossible(first, order[low]),
        }
      end
    end
  end
  return list
end

return ranks

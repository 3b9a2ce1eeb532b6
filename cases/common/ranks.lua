-- What follows from a priority table. Each of its rows is a function and its results in order, all
-- of which come after LENGTH.

local ranks = {}

ranks.LENGTH = "INVALID_REQUEST_FRAME_LENGTH"

---@param row string[]
---@return table<string, integer> ranks the lowest wins
function ranks.of(row)
  local by_result = { [ranks.LENGTH] = 1 }
  for rank = 2, #row do
    by_result[row[rank]] = rank
  end
  return by_result
end

---@param rows string[][]
---@param is_impossible? fun(first: string, second: string): boolean
---@return smpcheck.Priority[]
function ranks.pairs(rows, is_impossible)
  local list = {}
  for _, row in ipairs(rows) do
    for high = 1, #row do
      for low = high + 1, #row do
        local first = high == 1 and ranks.LENGTH or row[high]
        list[#list + 1] = {
          function_name = row[1],
          first = first,
          second = row[low],
          impossible = is_impossible ~= nil and is_impossible(first, row[low]),
        }
      end
    end
  end
  return list
end

return ranks

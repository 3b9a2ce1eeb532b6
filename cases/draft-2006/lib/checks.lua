-- Judgements that several functions of the drafts have in common.

local checks = {}

local RESPONSE_FRAME, HEADER_AND_CRC = 0x41, 8

---Judges the header of an accepted response by its document, byte for byte.
---@param t smpcheck.Context
---@param response smpcheck.Response
---@param name string the function
---@param dwords integer what RESPONSE LENGTH must be
function checks.header(t, response, name, dwords)
  local wanted = string.char(RESPONSE_FRAME, smp.functions[name].code, 0, dwords & 0xff)
  local got = response:given().bytes:sub(1, 4)
  t:check(got == wanted, { subject = "header", expected = wanted, got = got, response = response })
  if t.path.length then
    local size = HEADER_AND_CRC + 4 * dwords
    t:check(#response.bytes == size, {
      subject = "bytes in the frame",
      expected = size,
      got = #response.bytes,
      response = response,
    })
  end
end

---@param t smpcheck.Context
---@param page smpcheck.Response
---@param least integer
---@param most integer
---@param rule? string
function checks.count(t, page, least, most, rule)
  local count = page:get "descriptor_count" or page.descriptor_count
  t:check(least <= count and count <= most, {
    subject = "number of descriptors",
    expected = ("%d to %d"):format(least, most),
    got = count,
    response = page,
    field = "descriptor_count",
  }, rule)
end

---Judges the answer to a request that has the faults of both results.
---@param t smpcheck.Context
---@param response smpcheck.Response
---@param pair smpcheck.Priority
---@param rule? string
function checks.outranks(t, response, pair, rule)
  if response:is(pair.first, pair.second) then
    t:priority(pair, response:is(pair.first))
  end
  response:expect(pair.first, rule)
end

---Judges that a small value in request byte 2 is refused, or changes nothing.
---@param t smpcheck.Context
---@param name string a report that has a list
---@param fields table
function checks.never_truncated(t, name, fields)
  local sender = t:initiators()
  local whole = sender:send(name, fields):given().list_bytes
  for _, allocation in ipairs { 1, 3, 4 } do
    fields.allocation = allocation
    local response = sender:send(name, fields)
    local accepted = response:is "ACCEPTED"
    t:choice(
      name:gsub("_", "-") .. ".byte-2",
      smp.functions[name].title .. " with request byte 2 set",
      response
    )
    t:check(not accepted or not response.flaw and #response.list_bytes == #whole, {
      subject = ("the response with %d in request byte 2"):format(allocation),
      response = response,
      expected = ("all %d bytes of its list, or a refusal"):format(#whole),
      got = "fewer",
    })
  end
end

return checks

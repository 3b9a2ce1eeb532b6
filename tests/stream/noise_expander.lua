-- A stream device that accepts everything, and fills its responses with noise from the seed in its
-- argument. Two decoders that agree on noise agree on where each bit is. The file `last-request`
-- keeps what came last.
local seed = tonumber(arg[1])

-- For each function: RESPONSE LENGTH, and the bytes that must make sense, by offset.
local function shape(request)
  local short = request:byte(12) == 1
  local attached = math.random(1, 2) << 4
  local reason, own_reason = math.random(0, 9), math.random(0, 9) << 4 | math.random(8, 12)
  local rows, wide = math.random(1, 3), math.random(0, 1)
  local shapes = {
    -- smp-utils 0.99 prints only the low byte of the SSP connect time.
    [0x00] = { 17, { [8] = 0x80, [28] = 0, [36] = math.random(0, 127) } },
    [0x01] = { 14, { [8] = seed & 1 } },
    [0x04] = { 3 + rows * (4 << wide),
      { [7] = wide << 6, [13] = 4 << wide, [14] = math.random(1, 125), [15] = rows } },
    [0x05] = { 9, {} },
    -- It also leaves out a descriptor's broadcast type where that repeats the header's.
    [0x06] = { 2 + rows * 2,
      { [6] = seed & 3, [10] = 2, [11] = rows, [12] = 4, [20] = 5, [28] = 8 } },
    [0x03] = { 4 + rows * 4, { [12] = 4, [19] = rows } },
    [0x10] = { 29, { [12] = attached | reason, [94] = own_reason } },
    [0x11] = { 6, {} },
    [0x12] = { 16, {} },
    [0x13] = { 9, {} },
    [0x14] = { 3 + 3, { [14] = 3, [15] = 1, [19] = math.random(0x2d, 0x2e) } },
    [0x21] = { 3 + 3, { [10] = 3, [15] = 1, [19] = math.random(0x2d, 0x2e) } },
    [0x20] = short and { 11 + 6, { [9] = 1, [11] = 1, [12] = 6, [49] = 0, [50] = attached } }
      or { 11 + 30, { [9] = 1, [11] = 0, [12] = 30, [50] = 0, [51] = 29, [60] = attached | reason,
        [142] = own_reason } },
    [0x22] = { 7 + rows * 4, { [10] = 4, [11] = rows } },
    [0x86] = { 3, {} },
  }
  return table.unpack(shapes[request:byte(2)] or { 0, {} })
end

local function crc_of(bytes)
  local crc = 0xffffffff
  for _, byte in ipairs(bytes) do
    crc = crc ~ byte
    for _ = 1, 8 do
      crc = crc >> 1 ~ (crc & 1) * 0xedb88320
    end
  end
  return string.pack("<I4", crc ~ 0xffffffff)
end

local function respond(request)
  local code = request:byte(2)
  math.randomseed(seed, code)
  local dwords, fixed = shape(request)
  local frame = { 0x41, code, 0, dwords }
  for offset = 4, 4 * dwords + 3 do
    local is_text = code == 0x01 and offset >= 12 and offset <= 47
      or code == 0x10 and offset >= 110 and offset <= 115
      or code == 0x20 and offset >= 158 and offset <= 163
    local noise = is_text and math.random(65, 90) or math.random(0, 255)
    frame[#frame + 1] = fixed[offset] or noise
  end
  local bytes = string.char(table.unpack(frame)) .. crc_of(frame)
  return "frame " .. ("%02x"):rep(#bytes):format(bytes:byte(1, -1))
end

local function unhex(digits)
  return string.char(tonumber(digits, 16))
end

io.stdout:setvbuf "line"
for line in io.lines() do
  local hex = line:match "^smp 0 (%x+)$"
  if hex then
    assert(io.open("last-request", "w")):write(hex, "\n"):close()
    print(respond((hex:gsub("..", unhex))))
  else
    print(line == "hello 1" and "ok crc=1" or "unsupported")
  end
end

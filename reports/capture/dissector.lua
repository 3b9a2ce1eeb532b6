-- Decodes smpcheck captures (link type USER0) by the layout tables in PROFILES.
-- Wireshark runs it under Lua 5.2 or later, so it uses no bitwise operator.
-- luacheck: read globals PROFILES Proto ProtoField ProtoExpert DissectorTable
-- luacheck: read globals base bit expert frametype wtap wtap_encaps

local VERSION, FIXED_BYTES, HEADER_BYTES, CRC_BYTES = 1, 52, 4, 4
local REQUEST, RESPONSE, NO_RESPONSE, WAIT, PRESENCE = 1, 2, 3, 6, 7
local KINDS = {
  "request", "response", "no response", "not sent", "path failed", "wait", "physical presence",
  "power cycle", "device log", "note", "exerciser",
}

local protocol = Proto("smpcheck", "SAS Serial Management Protocol (smpcheck capture)")

local header = {
  version = ProtoField.uint8("smpcheck.version", "Capture format"),
  kind = ProtoField.uint8("smpcheck.kind", "Kind", base.DEC, KINDS),
  crc_is_real = ProtoField.bool("smpcheck.crc_is_real", "CRC is real", 8, nil, 0x01),
  length_is_real = ProtoField.bool("smpcheck.length_is_real", "Length is real", 8, nil, 0x02),
  may_be_resent = ProtoField.bool("smpcheck.may_be_resent", "May be resent", 8, nil, 0x04),
  masked = ProtoField.bool("smpcheck.masked", "Password masked", 8, nil, 0x08),
  initiator = ProtoField.uint8("smpcheck.initiator", "Initiator"),
  sequence = ProtoField.uint32("smpcheck.sequence", "Sequence"),
  value = ProtoField.uint32("smpcheck.value", "Value"),
  least_us = ProtoField.uint64("smpcheck.least_us", "Least time (us)"),
  most_us = ProtoField.uint64("smpcheck.most_us", "Most time (us)"),
  address = ProtoField.uint64("smpcheck.initiator_address", "Initiator address", base.HEX),
  expander = ProtoField.uint64("smpcheck.expander", "Expander (0 for the target)", base.HEX),
  profile = ProtoField.string("smpcheck.profile", "Profile"),
  text = ProtoField.string("smpcheck.text", "Text"),
  frame = ProtoField.bytes("smpcheck.frame", "Frame"),
  frame_type = ProtoField.uint8("smpcheck.frame_type", "SMP FRAME TYPE", base.HEX),
  code = ProtoField.uint8("smpcheck.function", "FUNCTION", base.HEX),
  result = ProtoField.uint8("smpcheck.result", "FUNCTION RESULT", base.HEX),
  allocation = ProtoField.uint8("smpcheck.allocation", "ALLOCATED RESPONSE LENGTH"),
  length = ProtoField.uint8("smpcheck.length", "LENGTH (dwords)"),
  descriptor = ProtoField.bytes("smpcheck.descriptor", "Descriptor"),
  crc = ProtoField.uint32("smpcheck.crc", "CRC", base.HEX),
  request = ProtoField.framenum("smpcheck.request_in", "Request in", base.NONE, frametype.REQUEST),
}

local wrong_crc =
  ProtoExpert.new("smpcheck.wrong_crc", "Wrong CRC", expert.group.CHECKSUM, expert.severity.WARN)
local unreadable = ProtoExpert.new("smpcheck.unreadable", "Not a packet that this plug-in can read",
  expert.group.UNDECODED, expert.severity.WARN)

---@param name string
---@return string
local function title(name)
  return (name:upper():gsub("_", " "))
end

-- Fields of one name and kind share a filter name, whichever function or profile they are in.
local registered, kind_of = {}, {}

---@param field table an entry of a layout, which gets its Wireshark field as `shown`
local function register(field)
  -- Wireshark's numbers end at 32 bits, and what is wider here is a bit map.
  field.kind = field.kind == "number" and field.bits > 32 and "bytes" or field.kind
  kind_of[field.name] = kind_of[field.name] or field.kind
  local name = kind_of[field.name] == field.kind and field.name or field.name .. "_" .. field.kind
  if not registered[name] then
    local filter, label = "smpcheck.field." .. name, title(field.name)
    registered[name] = field.kind == "number" and ProtoField.uint32(filter, label)
      or field.kind == "address" and ProtoField.uint64(filter, label, base.HEX)
      or field.kind == "bytes" and ProtoField.bytes(filter, label)
      or ProtoField.string(filter, label)
  end
  field.shown = registered[name]
end

---@param layout table a request, a response or a descriptor
local function register_layout(layout)
  for _, field in ipairs(layout.fields) do
    register(field)
  end
  for _, format in ipairs(layout.formats or {}) do
    register_layout(format)
  end
end

local profiles, all_fields = {}, {}
for _, profile in ipairs(PROFILES) do
  profiles[profile.name] = profile
  for _, smp_function in ipairs(profile.functions) do
    register_layout(smp_function.request)
    register_layout(smp_function.response)
  end
end
for _, group in ipairs { header, registered } do
  for _, field in pairs(group) do
    all_fields[#all_fields + 1] = field
  end
end
protocol.fields = all_fields
protocol.experts = { wrong_crc, unreadable }

local dialects = {}

---A profile's functions and results by code.
---@param text string the profile's name, then ",NAME=HEX" for each code that was set
---@return table
local function dialect_of(text)
  if not dialects[text] then
    local profile = profiles[text:match("^[^,]*")] or { functions = {}, results = {} }
    local codes = {}
    for name, code in text:gmatch(",([%w_]+)=(%x+)") do
      codes[name] = tonumber(code, 16)
    end
    local dialect = { length_bytes = profile.length_bytes, functions = {}, results = {} }
    for _, list in ipairs { "functions", "results" } do
      for _, entry in ipairs(profile[list]) do
        local code = codes[entry.name] or entry.code
        dialect[list][code] = dialect[list][code] or entry
      end
    end
    dialects[text] = dialect
  end
  return dialects[text]
end

local crc_table = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do
    crc = bit.bxor(bit.rshift(crc, 1), bit.band(crc, 1) == 1 and 0xedb88320 or 0)
  end
  crc_table[byte] = crc
end

-- A run reads the same frames again and again, and a CRC is slow in Lua.
local known_crcs, known_count = {}, 0

---@param bytes string
---@return integer
local function crc32(bytes)
  if not known_crcs[bytes] then
    local bxor, rshift, byte, crc = bit.bxor, bit.rshift, string.byte, bit.bnot(0)
    for at = 1, #bytes do
      crc = bxor(rshift(crc, 8), crc_table[bxor(crc, byte(bytes, at)) % 256])
    end
    known_count = (known_count + 1) % 4096
    known_crcs = known_count == 0 and {} or known_crcs
    known_crcs[bytes] = bit.bnot(crc) % 0x100000000
  end
  return known_crcs[bytes]
end

---Device text may hold anything, and Wireshark's columns end up on terminals.
---@param range userdata
---@return string
local function inert(range)
  return (range:bytes():raw():gsub("[^ -~]", function(byte)
    return ("\\x%02x"):format(byte:byte())
  end))
end

---@param tree userdata
---@param bytes userdata a frame without its CRC, or a descriptor
---@param fields table[]
---@return table<string, integer> numbers by field name
local function add_fields(tree, bytes, fields)
  local numbers = {}
  for _, field in ipairs(fields) do
    local size = math.ceil(field.bits / 8)
    if field.byte + size <= bytes:len() then
      local range = bytes:range(field.byte, size)
      if field.kind == "number" then
        numbers[field.name] = range:bitfield(8 * size - field.low_bit - field.bits, field.bits)
        tree:add(field.shown, range, numbers[field.name])
      elseif field.kind == "text" then
        tree:add(field.shown, range, inert(range))
      elseif field.kind == "password" then
        local content = range:bytes():raw()
        tree:add(field.shown, range, content:match("^masked [#%x]+")
          or content:find("^\0*$") and "all zeros" or content:find("^\255*$") and "all FFh"
          or "not shown")
      else
        tree:add(field.shown, range)
      end
    end
  end
  return numbers
end

---False while Wireshark neither shows nor filters on anything in the layout.
---@param tree userdata
---@param layout table
---@return boolean
local function is_wanted(tree, layout)
  for _, field in ipairs(layout.fields) do
    if tree:referenced(field.shown) then
      return true
    end
  end
  for _, format in ipairs(layout.formats or {}) do
    if tree:referenced(header.descriptor) or is_wanted(tree, format) then
      return true
    end
  end
  return false
end

---@param tree userdata
---@param body userdata
---@param layout table
local function add_layout(tree, body, layout)
  if not is_wanted(tree, layout) then
    return
  end
  local numbers = add_fields(tree, body, layout.fields)
  if not layout.formats then
    return
  end
  local format = layout.formats[(numbers[layout.format_field] or 0) == 0 and 1 or 2]
  local dwords = numbers[layout.dwords_field]
  local stride = dwords and 4 * dwords or format.bytes
  for index = 0, (layout.count_field and (numbers[layout.count_field] or 0) or body:len()) - 1 do
    local at = layout.list_at + index * stride
    if stride == 0 or at + stride > body:len() then
      return
    end
    local descriptor = body:range(at, stride)
    add_fields(tree:add(header.descriptor, descriptor), descriptor, format.fields)
  end
end

---@param tree userdata
---@param frame userdata
---@param crc_is_real boolean
---@return string remark for the Info column
local function add_crc(tree, frame, crc_is_real)
  local stored = frame:range(frame:len() - CRC_BYTES)
  local item = tree:add_le(header.crc, stored)
  if not crc_is_real then
    item:append_text(" [placeholder]")
  elseif crc32(frame:range(0, frame:len() - CRC_BYTES):bytes():raw()) == stored:le_uint() then
    item:append_text(" [right]")
  else
    item:add_proto_expert_info(wrong_crc)
    return " [wrong CRC]"
  end
  return ""
end

---@param parent userdata
---@param frame userdata
---@param dialect table
---@param is_request boolean
---@param crc_is_real boolean
---@return string info
local function add_frame(parent, frame, dialect, is_request, crc_is_real)
  local tree = parent:add(header.frame, frame)
  if frame:len() < HEADER_BYTES then
    return ("frame of %d bytes"):format(frame:len())
  end
  local code, third = frame:range(1, 1):uint(), frame:range(2, 1):uint()
  local known = dialect.functions[code]
  local info = known and title(known.name) or ("function %02Xh"):format(code)
  tree:add(header.frame_type, frame:range(0, 1))
  tree:add(header.code, frame:range(1, 1)):append_text(" (" .. info .. ")")
  if not is_request then
    local result = dialect.results[third] and title(dialect.results[third].name) or "unknown result"
    tree:add(header.result, frame:range(2, 1)):append_text(" (" .. result .. ")")
    info = ("%s: %s (%02Xh)"):format(info, result, third)
  elseif dialect.length_bytes then
    tree:add(header.allocation, frame:range(2, 1))
  end
  if dialect.length_bytes then
    tree:add(header.length, frame:range(3, 1))
  end
  tree:set_text(info)
  if frame:len() < HEADER_BYTES + CRC_BYTES then
    return info
  end
  -- Past its header a refusal may hold stale bytes; only a refused lock names its holder there.
  if known and (is_request or third == 0 or known.name == "zone_lock") then
    add_layout(tree, frame:range(0, frame:len() - CRC_BYTES),
      is_request and known.request or known.response)
  end
  return info .. add_crc(tree, frame, crc_is_real)
end

local PLACES = {
  { "version", 4, 1 }, { "kind", 5, 1 }, { "crc_is_real", 6, 1 }, { "length_is_real", 6, 1 },
  { "may_be_resent", 6, 1 }, { "masked", 6, 1 }, { "initiator", 7, 1 }, { "sequence", 12, 4 },
  { "value", 16, 4 }, { "least_us", 20, 8 }, { "most_us", 28, 8 }, { "address", 36, 8 },
  { "expander", 44, 8 },
}

---@param parent userdata
---@param packet userdata
---@param length integer
local function add_header(parent, packet, length)
  local tree = parent:add(packet(0, length), "Capture header")
  for _, place in ipairs(PLACES) do
    if tree:referenced(header[place[1]]) then
      tree:add(header[place[1]], packet(place[2], place[3]))
    end
  end
  local dialect = packet(FIXED_BYTES, length - FIXED_BYTES)
  tree:add(header.profile, dialect, inert(dialect))
end

---@param packet userdata
---@param columns userdata
---@param is_request boolean
local function set_addresses(packet, columns, is_request)
  local function name(at, otherwise)
    local address = packet(at, 8):bytes():tohex(true)
    return address:find("^0*$") and otherwise or address
  end
  local initiator, expander = name(36, "initiator " .. packet(7, 1):uint()), name(44, "expander")
  columns.src = is_request and initiator or expander
  columns.dst = is_request and expander or initiator
end

local request_of, last_request = {}, nil

function protocol.init()
  request_of, last_request = {}, nil
end

function protocol.dissector(packet, pinfo, root)
  pinfo.cols.protocol = "SMP"
  local tree = root:add(protocol, packet())
  local length = packet:len() > FIXED_BYTES and packet(8, 2):uint() or 0
  if length <= FIXED_BYTES or length > packet:len() or packet(0, 4):bytes():raw() ~= "SMPC"
    or packet(4, 1):uint() > VERSION then
    tree:add_proto_expert_info(unreadable)
    return
  end
  add_header(tree, packet, length)
  local kind, value = packet(5, 1):uint(), packet(16, 4):uint()
  local payload = packet:len() > length and packet(length) or nil
  local info = KINDS[kind] or "unknown kind"
  if kind == REQUEST or kind == RESPONSE or kind == NO_RESPONSE then
    set_addresses(packet, pinfo.cols, kind == REQUEST)
    if not pinfo.visited then
      request_of[pinfo.number] = kind ~= REQUEST and last_request or nil
      last_request = kind == REQUEST and pinfo.number or nil
    end
    if request_of[pinfo.number] then
      tree:add(header.request, request_of[pinfo.number]):set_generated()
    end
  end
  if payload and (kind == REQUEST or kind == RESPONSE) then
    local dialect = dialect_of(inert(packet(FIXED_BYTES, length - FIXED_BYTES)))
    info = add_frame(tree, payload, dialect, kind == REQUEST, packet(6, 1):bitfield(7, 1) == 1)
  elseif payload then
    tree:add(header.text, payload, inert(payload))
    info = info .. ": " .. inert(payload)
  elseif kind == WAIT then
    info = ("wait %d ms"):format(value)
  elseif kind == PRESENCE then
    info = info .. (value == 0 and " withdrawn" or " asserted")
  end
  pinfo.cols.info = info
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, protocol)

-- What host stacks need of an expander, as read in their sources.

---@param host string
---@param source string
---@return fun(name: string, text: string, level: string?)
local function needs_of(host, source)
  return function(name, text, level)
    requirement(("host.%s.%s"):format(host:lower(), name)) {
      rule = host,
      host = host,
      basis = "corroborated",
      source = source,
      text = text,
      level = level,
      need = "expander",
    }
  end
end

local linux = needs_of("Linux", "Linux libsas, sas_expander.c")
linux("general", "REPORT GENERAL is accepted")
linux("manufacturer", "REPORT MANUFACTURER INFORMATION is answered, if only with a refusal")
linux("discover", "DISCOVER of each phy gets 00h, 10h or 16h")
linux("sizes", "each accepted response has just the size of Linux's buffer")
linux("hot-plug", "a link event moves both change counts")
linux("routing",
  "no child expander is on a direct phy, all subtractive phys lead to one expander, and two table "
    .. "phys meet only where both expanders support that")
linux("addresses", "no two devices have the same address")
linux("routes", "an externally configurable table can be read and written, and 0 frees an entry")
linux("sata", "REPORT PHY SATA is answered for each SATA device, if only with a refusal")

local freebsd = needs_of("FreeBSD", "FreeBSD isci, read in part")
freebsd("frames", "requests with FreeBSD's length bytes are not refused for them", "warn")
freebsd("general", "REPORT GENERAL is accepted, and CONFIGURING ends")
freebsd("discover", "DISCOVER of each phy gets 00h or 16h")
freebsd("routes", "an externally configurable table can be written")
freebsd("sata", "REPORT PHY SATA is accepted for each SATA device")

local illumos = needs_of("illumos", "illumos pmcs and libsmp")
illumos("general",
  "REPORT GENERAL is accepted with an allocation or, after 03h, without one; CONFIGURING ends")
illumos("manufacturer", "REPORT MANUFACTURER INFORMATION is answered, if only with a refusal")
illumos("discover", "DISCOVER with an allocation and REQUEST LENGTH 00h gets 00h or 16h")
illumos("sizes", "a response with RESPONSE LENGTH 00h has the SAS-1.1 size")

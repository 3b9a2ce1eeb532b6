-- What a phy keeps of its configuration after a phy reset (table 3).

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"

local PAST_HOT_PLUG_TIMEOUT_MS = 1000

local function reset(t, port)
  devices.plug(t, port, "reset_link")
end

---Unplugs the device, and later plugs in one whose address differs in these bits.
local function replace(kind, flipped, away_ms)
  return function(t, port)
    devices.plug(t, port, "detach")
    t:wait(away_ms)
    devices.attach(t, port, kind, ("%016x"):format(tonumber(port.address, 16) ~ flipped))
  end
end

for _, entry in ipairs {
  { "sas-link-reset", "reassign.sas-same", "target", reset },
  {
    "sas-same-device-later",
    "reassign.sas-same",
    "target",
    replace("target", 0, PAST_HOT_PLUG_TIMEOUT_MS),
  },
  { "sata-link-reset", "reassign.sata-quick", "sata", reset },
} do
  case("reassign/" .. entry[1]) {
    checks = { entry[2] },
    needs = { "hot-plug" },
    run = function(t)
      zoning.rank(t)
      local zone = { group = zoning.groups(t, 1), source_check = true, supervising_priority = 1 }
      local port = devices.add(t, { kind = entry[3], zone = zone })
      entry[4](t, port)
      zoning.settle(t)
      zoning.look(t, port):expect(zone)
    end,
  }
end

for _, entry in ipairs {
  { "sas-other-low-byte", "reassign.sas-other", "target", replace("target", 0x80, 0) },
  { "sas-other-high-dword", "reassign.sas-other", "target", replace("target", 1 << 40, 0) },
  {
    "sata-after-the-timeout",
    "reassign.sata-slow",
    "sata",
    replace("sata", 0, PAST_HOT_PLUG_TIMEOUT_MS),
  },
} do
  case("reassign/" .. entry[1]) {
    checks = { entry[2] },
    needs = { "hot-plug" },
    run = function(t)
      local port = devices.add(
        t,
        { kind = entry[3], zone = { group = zoning.groups(t, 1), source_check = true } }
      )
      entry[4](t, port)
      zoning.settle(t)
      local found = zoning.look(t, port):expect { group = 0 }
      t:choice(
        "reassign.flags-kept",
        "a phy keeps SOURCE CHECK when another device comes",
        found.source_check
      )
    end,
  }
end

case "reassign/new-device" {
  checks = { "reassign.new-device" },
  needs = { "hot-plug" },
  early = true, -- other cases leave a last device on the empty phys
  run = function(t)
    local port = devices.socket(t, zoning.target(t))
      or t:skip("the exerciser stands on no empty phy")
    zoning.set(t, port, { group = zoning.groups(t, 1), supervising_priority = 0 })
    devices.attach(t, port, "target", "5000000e0000ffff")
    zoning.settle(t)
    zoning.look(t, port):expect { group = 0 }
  end,
}

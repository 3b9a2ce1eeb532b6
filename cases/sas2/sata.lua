-- REPORT PHY SATA.

local phys = require "sas2.lib.phys"

local DEVICE_TO_HOST_FIS = 0x34

local function each_sata_report(t, judge)
  for _, phy in ipairs(phys.some(t, "a SATA device", function(phy) return phy.is_sata end)) do
    for _, sas11 in ipairs { t.device.sas11, true } do
      local report = t:initiators():report_phy_sata { phy = phy.id, sas11 = sas11 }
      judge(report:given "sata.report", phy)
    end
  end
end

case "sata/fis" {
  checks = { "sata.report" },
  run = function(t)
    each_sata_report(t, function(report) report:expect { fis_type = DEVICE_TO_HOST_FIS } end)
  end,
}

case "sata/address" {
  checks = { "sata.address" },
  run = function(t)
    each_sata_report(
      t,
      function(report, phy) report:expect { stp_address = phy.attached_address } end
    )
  end,
}

case "sata/sas-device" {
  checks = { "sata.not-sata" },
  run = function(t)
    local function is_sas(phy)
      return phy.device_type ~= 0 and not phy.is_sata and not phy.virtual
    end
    for _, phy in ipairs(phys.some(t, "a SAS device", is_sas)) do
      t:initiators():report_phy_sata { phy = phy.id }:expect "PHY_DOES_NOT_SUPPORT_SATA"
    end
  end,
}

-- REPORT PHY SATA.

local phys = require "sas2.lib.phys"

local DEVICE_TO_HOST_FIS = 0x34

local function each_sata_report(t, judge)
  for _, phy in ipairs(phys.some(t, "a SATA device", phys.is_sata)) do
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

case "sata/fis-after-a-link-reset" {
  checks = { "sata.report" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local id, sender = phys.target(t, "a SATA disk", phys.is_sata)
    local function report() return sender:report_phy_sata { phy = id } end
    report():given "sata.report"
    phys.operate(sender, id, phys.LINK_RESET)
    phys.await_link(t, id)
    -- The disk sends its FIS once it has spun up.
    local last = phys.poll(t, report, function(response)
      return response:is "ACCEPTED" and response.fis_type == DEVICE_TO_HOST_FIS
    end)
    last:expect { fis_type = DEVICE_TO_HOST_FIS }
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

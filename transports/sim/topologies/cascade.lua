-- For sas2: three zoning expanders in a row and a legacy one, with both initiators on the first.
format(1)

expander "core" { address = "5000000a00000000", phys = 36 }
expander "shelf" { address = "5000000a00000100", phys = 24 }
expander "leaf" { address = "5000000a00000200", phys = 12 }
expander "old" { address = "5000000a00000300", phys = 8, legacy = true }

link { from = "core", from_phy = 28, to = "shelf", to_phy = 0, width = 4 }
link { from = "shelf", from_phy = 4, to = "leaf", to_phy = 0, width = 2 }
link { from = "shelf", from_phy = 6, to = "old", to_phy = 0 }

initiator { address = "5000000b00000001", expander = "core", phy = 0, width = 4 }
initiator { address = "5000000b00000002", expander = "core", phy = 4, width = 4 }

for shelf, name in ipairs { "core", "shelf", "leaf" } do
  local first = 0x5000000c00000000 + 0x100 * shelf
  device { address = first, expander = name, phy = 8 }
  device { address = first + 1, expander = name, phy = 9 }
  device { address = first + 2, expander = name, phy = 10, kind = "sata" }
end
device { address = "5000000c00000400", expander = "old", phy = 2 }

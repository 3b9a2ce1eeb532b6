-- An expander that takes faults and that a host must route, with SATA disks past an empty phy.
format(1)

expander "core" { address = "5000000a00003000", phys = 8, external_routes = true }
expander "shelf" { address = "5000000a00003100", phys = 4 }
link { from = "core", from_phy = 2, to = "shelf", to_phy = 0 }

initiator { address = "5000000b00000001", expander = "core", phy = 0 }
device { address = "5000000c00003000", expander = "core", phy = 5 }
device { address = "5000000c00003001", expander = "core", phy = 6, kind = "sata" }
device { address = "5000000c00003002", expander = "core", phy = 7, kind = "sata" }
device { address = "5000000c00003100", expander = "shelf", phy = 2 }

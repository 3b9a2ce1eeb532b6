-- A self-configuring expander over one that a host must route. "leaf" answers only once it has.
format(1)

expander "core" { address = "5000000a00001000", phys = 16 }
expander "old" { address = "5000000a00001100", phys = 8, legacy = true, external_routes = true }
expander "shelf" { address = "5000000a00001200", phys = 6 }
expander "leaf" { address = "5000000a00001300", phys = 4 }

link { from = "core", from_phy = 9, to = "old", to_phy = 0, width = 4 }
link { from = "old", from_phy = 4, to = "shelf", to_phy = 0, width = 2 }
link { from = "shelf", from_phy = 2, to = "leaf", to_phy = 0 }

initiator { address = "5000000b00000001", expander = "core", phy = 0, width = 4 }
initiator { address = "5000000b00000002", expander = "core", phy = 4, width = 2 }

device { address = "5000000c00001000", expander = "core", phy = 6, width = 2 }
device { address = "5000000c00001001", expander = "core", phy = 15, kind = "sata" }
device { address = "5000000c00001100", expander = "old", phy = 7 }
device { address = "5000000c00001200", expander = "shelf", phy = 5 }
device { address = "5000000c00001300", expander = "leaf", phy = 3 }

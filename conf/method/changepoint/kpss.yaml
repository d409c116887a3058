_target_: sim.KPSSTest

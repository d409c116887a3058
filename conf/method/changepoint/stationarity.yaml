_target_: sim.StationarityTest

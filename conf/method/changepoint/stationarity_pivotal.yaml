_target_: sim.StationarityTest
pivotal: true

_target_: sim.BlockTest

_target_: sim.WhiteNoiseTest

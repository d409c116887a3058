_target_: sim.SieveTest

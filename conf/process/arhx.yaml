_target_: sim.ExogenousARH

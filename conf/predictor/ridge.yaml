_target_: sim.Ridge

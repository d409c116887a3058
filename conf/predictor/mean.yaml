_target_: sim.Mean

_target_: sim.SchauderSieve

_target_: sim.LeeCarter

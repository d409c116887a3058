_target_: sim.PLS

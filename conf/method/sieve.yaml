_target_: sim.SieveBands

_target_: sim.Merlevede

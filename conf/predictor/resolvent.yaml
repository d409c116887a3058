_target_: sim.Resolvent

_target_: sim.Bosq

_target_: sim.FAR

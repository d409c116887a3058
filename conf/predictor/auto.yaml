_target_: sim.Auto

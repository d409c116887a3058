_target_: sim.VaryingMA

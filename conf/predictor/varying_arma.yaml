_target_: sim.VaryingARMA

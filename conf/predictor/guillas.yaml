_target_: sim.Guillas

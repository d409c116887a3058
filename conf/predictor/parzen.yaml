_target_: sim.Parzen

_target_: sim.LastCurve

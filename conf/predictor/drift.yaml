_target_: sim.Drift

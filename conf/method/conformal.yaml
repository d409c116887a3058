_target_: sim.ConformalBands

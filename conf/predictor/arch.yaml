_target_: sim.ARCHEstimator

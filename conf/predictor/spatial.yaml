_target_: sim.SpatialFAR

_target_: sim.SpatialARH

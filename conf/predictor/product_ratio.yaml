_target_: sim.ProductRatio

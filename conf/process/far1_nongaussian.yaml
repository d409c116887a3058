_target_: sim.cusum_model
scale: 0.49
innovations: squared_bridges

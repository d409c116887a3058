_target_: sim.cusum_model
scale: 0.49

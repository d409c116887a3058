_target_: sim.KernelPredictor
distance_power: 2
smoothing: 1.0e-5

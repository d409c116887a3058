_target_: sim.KernelPredictor

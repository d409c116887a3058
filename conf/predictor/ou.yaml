_target_: sim.OUPredictor

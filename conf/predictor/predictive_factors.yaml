_target_: sim.PredictiveFactors

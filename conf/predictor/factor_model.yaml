_target_: sim.FactorModel

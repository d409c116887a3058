_target_: sim.FactorPanel

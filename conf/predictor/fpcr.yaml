_target_: sim.SignalRegression

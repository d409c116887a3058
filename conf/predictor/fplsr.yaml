_target_: sim.SignalRegression
directions: pls

_target_: sim.Diagonal

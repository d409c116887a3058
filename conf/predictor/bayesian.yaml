_target_: sim.BayesianDiagonal

_target_: sim.UnivariateScores

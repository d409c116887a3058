_target_: sim.PenalizedSpline

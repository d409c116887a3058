_target_: sim.ScoreVAR

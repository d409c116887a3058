_target_: sim.LiLee

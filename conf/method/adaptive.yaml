_target_: sim.AdaptiveBands

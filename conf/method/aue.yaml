_target_: sim.AueBands

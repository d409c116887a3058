_target_: sim.ConditionalFAR

_target_: sim.PeriodicFAR

_target_: sim.PeriodicARH

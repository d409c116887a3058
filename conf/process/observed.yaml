_target_: sim.Observed
inner: basis

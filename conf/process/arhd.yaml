_target_: sim.DerivativeARH

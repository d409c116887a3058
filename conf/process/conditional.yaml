_target_: sim.ConditionalARH

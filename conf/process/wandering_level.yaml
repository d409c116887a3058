_target_: sim.WanderingLevel

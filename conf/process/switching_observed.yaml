_target_: sim.SwitchingARH
observed: true

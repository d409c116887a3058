_target_: sim.SwitchingARH

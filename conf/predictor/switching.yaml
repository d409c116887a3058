_target_: sim.SwitchingFAR

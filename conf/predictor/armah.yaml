_target_: sim.ARMAH

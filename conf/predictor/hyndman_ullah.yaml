_target_: sim.HyndmanUllah

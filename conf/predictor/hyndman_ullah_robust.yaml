_target_: sim.HyndmanUllah
robust: true

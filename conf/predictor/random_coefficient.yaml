_target_: sim.RandomCoefficientFAR

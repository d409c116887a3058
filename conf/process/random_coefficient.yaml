_target_: sim.RandomCoefficientARH

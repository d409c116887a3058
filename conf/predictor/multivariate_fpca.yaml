_target_: sim.MultivariateFPCA

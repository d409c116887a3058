_target_: sim.FourierFMA
gamma: 1.0

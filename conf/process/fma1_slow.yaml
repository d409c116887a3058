_target_: sim.FourierFMA
gamma: 0.6

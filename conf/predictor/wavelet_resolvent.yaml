_target_: sim.WaveletResolvent

_target_: sim.WaveletARH

_target_: sim.WaveletVaguelette

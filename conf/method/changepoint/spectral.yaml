_target_: sim.SpectralTest

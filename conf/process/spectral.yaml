_target_: sim.SpectralARH

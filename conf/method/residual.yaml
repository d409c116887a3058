# Bands from the bootstrap of Zhu and Politis; needs a kernel predictor.
_target_: sim.ResidualBands

# The residual bootstrap of Zhu and Politis, for the prediction regions (balls) of their studies.
_target_: sim.ResidualBootstrap

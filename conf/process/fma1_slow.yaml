# The entries of its operator decay slowly, with the exponent 0.6.
_target_: sim.FourierFMA
gamma: 0.6

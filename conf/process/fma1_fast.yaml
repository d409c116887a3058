# The entries of its operator decay fast, with the exponent 1.
_target_: sim.FourierFMA
gamma: 1.0

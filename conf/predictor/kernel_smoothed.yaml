# (33) of Álvarez-Liébana on smoothed curves. The penalty is ours.
_target_: sim.KernelPredictor
distance_power: 2
smoothing: 1.0e-5

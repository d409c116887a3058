# (34) of Álvarez-Liébana, for curves whose level wanders.
_target_: sim.KernelPredictor
semimetric: wavelet
damped: true
relative: true

# Antoniadis, Paparoditis and Sapatinas; (34) and (35) of Álvarez-Liébana.
_target_: sim.KernelPredictor
semimetric: wavelet
damped: true

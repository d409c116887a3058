# Besse, Cardot and Stephenson; (33) of Álvarez-Liébana.
_target_: sim.KernelPredictor
distance_power: 2

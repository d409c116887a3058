# The same model with Student innovations.
_target_: sim.bands_model
innovations: student

# Model (23) of Paparoditis and Shang, with Student innovations.
_target_: sim.bands_model
innovations: student

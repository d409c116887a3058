# Model (23) of Paparoditis and Shang, with the coefficients b and c.
_target_: sim.bands_model

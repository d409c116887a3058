# Model (6.2) of Zhu and Politis.
_target_: sim.regions_model

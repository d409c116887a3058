# The regime is given as a covariate.
_target_: sim.SwitchingARH
observed: true

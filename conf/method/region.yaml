# The same bootstrap, for the balls of the regions studies.
_target_: sim.ResidualBootstrap

# The variant that leaves outlying curves out.
_target_: sim.HyndmanUllah
robust: true

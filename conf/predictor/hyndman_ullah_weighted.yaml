# The variant that gives recent curves more weight.
_target_: sim.HyndmanUllah
recency: 0.05

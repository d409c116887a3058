_target_: sim.HyndmanUllah
recency: 0.05

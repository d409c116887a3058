_target_: sim.SeasonalNaive

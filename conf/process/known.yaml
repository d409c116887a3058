_target_: sim.KnownSeries

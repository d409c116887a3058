_target_: sim.Adjusted
inner: far
season: auto
trend: auto

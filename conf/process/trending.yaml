_target_: sim.Trending
inner: farma

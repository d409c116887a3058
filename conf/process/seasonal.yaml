_target_: sim.Seasonal
inner: farma

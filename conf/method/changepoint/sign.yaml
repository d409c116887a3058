_target_: sim.SignTest
inner: block

_target_: sim.UnitRoot
inner: far1_0.49

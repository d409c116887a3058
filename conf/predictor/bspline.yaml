_target_: sim.BSplineARH

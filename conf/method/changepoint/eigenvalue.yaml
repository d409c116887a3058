_target_: sim.EigenvalueTest

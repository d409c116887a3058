_target_: sim.TraceTest

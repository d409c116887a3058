_target_: sim.OrderTest

_target_: sim.SeededSegmentation

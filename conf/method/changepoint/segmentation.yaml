_target_: sim.BinarySegmentation
inner: block

_target_: sim.LEAR

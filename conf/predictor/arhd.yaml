_target_: sim.ARHD

_target_: sim.ARHX

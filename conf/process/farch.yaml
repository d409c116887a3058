_target_: sim.FARCH

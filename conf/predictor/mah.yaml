_target_: sim.MAH

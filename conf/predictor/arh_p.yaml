_target_: sim.ARHp

_target_: sim.AsymptoticTest

_target_: sim.NonlinearFAR

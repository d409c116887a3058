_target_: sim.FourierSieve

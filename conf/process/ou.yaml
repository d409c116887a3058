_target_: sim.OrnsteinUhlenbeck

_target_: sim.SchauderARB

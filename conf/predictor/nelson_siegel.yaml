_target_: sim.NelsonSiegel

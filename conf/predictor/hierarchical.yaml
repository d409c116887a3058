_target_: sim.HierarchicalFAR

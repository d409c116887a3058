_target_: sim.DynamicComponents

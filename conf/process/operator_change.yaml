_target_: sim.OperatorChange

_target_: sim.OperatorStabilityTest

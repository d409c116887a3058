_target_: sim.NoDependenceTest

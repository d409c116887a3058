_target_: sim.IndependenceTest

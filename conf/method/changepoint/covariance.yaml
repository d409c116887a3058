_target_: sim.CovarianceTest

_target_: sim.HeteroscedasticityTest

_target_: sim.Average
predictors: [auto, ridge]

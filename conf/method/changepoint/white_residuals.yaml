_target_: sim.WhiteNoiseTest
residuals: far
first_lag: 2  # fitting the autoregression removes the correlation at lag 1

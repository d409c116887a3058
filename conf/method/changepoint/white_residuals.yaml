# The test is applied to the residuals of a FAR(1).
_target_: sim.WhiteNoiseTest
residuals: far
first_lag: 2  # fitting the autoregression removes the correlation at lag 1

_target_: sim.WhiteNoiseTest
residuals: far
first_lag: 2  # the fit takes up the first

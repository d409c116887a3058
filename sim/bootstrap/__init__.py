"""The bootstraps of a prediction error: the functional sieve, and the regression bootstrap of the kernel predictor."""

# The conventions that come closest to the published numbers. They were chosen by looking at the tables.
bands:
  far.components: holdout
  method.refit: false
  method.center_errors: true
  method.pointwise: equal_tailed
  method.var_fit: least_squares
  aue.start: 0.01
  aue.curves_per_parameter: 1.0
cusum:
  process.kernel: minimum
  process.scales: deviations
arh:
  predictor.rounding: floor

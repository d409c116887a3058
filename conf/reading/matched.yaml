# The conventions that come closest to the published numbers. They were chosen by looking at the tables.
bands:
  far.components: holdout
  refit: false
  center_errors: true
  pointwise: equal_tailed
  var_fit: least_squares
  aue.start: 0.01
  aue.curves_per_parameter: 1.0
cusum:
  process.kernel: minimum
  process.scales: deviations
arh:
  rounding: floor

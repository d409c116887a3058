# The method and the model of each paper's text. These are also the library's defaults.
bands:
  far.components: variance
  method.refit: true
  method.center_errors: false
  method.pointwise: symmetric
  method.var_fit: yule_walker
  aue.start: 0.2
  aue.curves_per_parameter: 2.0
cusum:
  process.kernel: product
  process.scales: variances
arh:
  predictor.rounding: ceil

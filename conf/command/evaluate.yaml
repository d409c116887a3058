title: Rolling-origin comparison of predictors and bands
experiment: each_origin
paper: bands
axes:
  level: [0.8, 0.95]
  predictor: [auto, ridge, far, score_var, kernel, seasonal_naive, mean, last]
  method: [adaptive, sieve, aue, conformal]
criteria: [coverage_pointwise, coverage_uniform, interval_score, mse, mae, skill]
rows: [level, criterion, predictor]
columns: [method]
figures: [sweep]
plot: {x: predictor, series: method}
baseline: adaptive

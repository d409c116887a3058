title: Rolling-origin comparison of predictors and bands
experiment: each_origin
paper: bands
axes:
  level: [0.8, 0.95]
  predictor: [far, score_var, kernel, mean, last]
  method: [sieve, aue, conformal]
criteria: [coverage_pointwise, coverage_uniform, interval_score, mse]
rows: [level, criterion, predictor]
columns: [method]
figures: [sweep]
plot: {x: predictor, series: method}
baseline: sieve

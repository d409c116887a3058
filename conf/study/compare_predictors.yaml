title: Predictors inside the sieve bootstrap
experiment: rolling_origin
paper: bands
reps: 50
settings: {n: 100, method: sieve, level: 0.8}
presets:
  process: {farma: {process.b: 0.4, process.c: 0.8}}
axes:
  process: [farma, nonlinear, periodic]
  predictor: [far, score_var, univariate, kernel, mean, last]
criteria: [mse, coverage_uniform, interval_score]
rows: [criterion, predictor]
columns: [process]
baseline: far
figures: [sweep]
choose: {criterion: interval_score, over: [predictor]}

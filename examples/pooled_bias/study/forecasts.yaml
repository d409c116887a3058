title: The pooled estimator inside conformal bands
experiment: rolling_origin
reps: 100
settings: {process: scalar_arh, n: 60, method: conformal, level: 0.8}
axes:
  predictor: [far, pooled, mean]
criteria: [mse, coverage_uniform, interval_score]
columns: [predictor]
baseline: far

title: A damped forecast against FAR(1)
experiment: rolling_origin
reps: 40
settings: {process: farma, n: 60, method: conformal, level: 0.8}
axes:
  predictor: [far, damped]
measures: {worst_miss: own.worst_miss}
criteria: [mse, coverage_uniform, interval_score]
columns: [predictor]
baseline: far

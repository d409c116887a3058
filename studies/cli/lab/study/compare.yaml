title: A damped forecast against FAR(1)
experiment: forecast_error
reps: 40
settings: {process: farma, n: 60}
axes:
  predictor: [far, damped]
measures: {worst_miss: own.worst_miss}
criteria: [mse, mae, skill]
columns: [predictor]
baseline: far

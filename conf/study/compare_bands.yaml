title: Band methods on processes that meet or break their assumptions
experiment: rolling_origin
paper: bands
reps: 100
settings: {n: 100, predictor: far, level: 0.8}
axes:
  process: [farma, heavy_tailed, farch, nonlinear, switching, periodic]
  method: [sieve, aue, conformal]
criteria: [coverage_pointwise, coverage_uniform, interval_score]
rows: [criterion, process]
columns: [method]
baseline: sieve
figures: [sweep]
choose: {criterion: interval_score, over: [method], subject_to: {coverage_uniform: {at_least: 0.7}}}

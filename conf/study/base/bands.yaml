experiment: rolling_origin
paper: bands
reading: matched
reps: 1000
settings: {process: farma, predictor: far, method: sieve}
presets:
  n: {800: {reps: 300}}
criteria: [coverage_pointwise, cpd_pointwise, coverage_uniform, cpd_uniform, interval_score]
rows: [level, criterion]
figures: [published]

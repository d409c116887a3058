title: Error of the pooled estimate of rho = ${rho} from ${n} curves
experiment: pooled.estimation_error
reps: 1000
settings: {process: scalar_arh, rho: 0.5, n: 200, predictor: pooled}
axes:
  terms: [1, 4, 16]
  corrected: [false, true]
criteria: [error, error.sd, error.rmse, covered]
columns: [corrected]
baseline: false
figures: [pooled.error_densities, published]
published: bias.csv

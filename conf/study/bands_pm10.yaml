title: Bands for PM10 in Graz (Paparoditis and Shang, Table 4)
paper: bands
reading: matched
reps: 20
settings: {data: pm10, transform: sqrt, method: sieve}
parts:
  table:
    title: Rolling forecasts of the square root of PM10
    experiment: rolling_on_data
    settings: {predictor: far, test_share: 0.33}  # the last 60 of 182 days
    presets:
      reading: {long_test: {test_share: 0.67}}
    axes:
      horizon: [1, 2]
      level: [0.8, 0.95]
    criteria: [coverage_pointwise, interval_score, coverage_uniform]
    rows: [level, criterion]
    columns: [horizon]
    figures: [published]
  predictors:
    title: Conditional error of the next curve's forecast
    experiment: conditional_error
    settings: {method.center_errors: false}  # a mean squared error includes the predictor's bias
    presets:
      predictor: {kernel: {predictor.bandwidth: gcv}}
    axes:
      predictor: [far, kernel]
    criteria: [rmse]
    columns: [predictor]
    figures: [mse, curves, paths, errors, bands]

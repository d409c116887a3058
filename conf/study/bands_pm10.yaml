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
    claims:
      close_to_80:
        says: The 80% pointwise intervals cover within 0.04 of their level at both horizons (section 8).
        criterion: coverage_pointwise
        where: {level: 0.8}
        near: 0.8
        within: 0.04
      close_to_95:
        says: The 95% pointwise intervals cover within 0.04 of their level at both horizons (section 8).
        criterion: coverage_pointwise
        where: {level: 0.95}
        near: 0.95
        within: 0.04
      two_days_are_harder:
        says: The interval score is worse two days ahead than one day ahead (section 8).
        criterion: interval_score
        rises_with: horizon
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
    claims:
      far_wins:
        says: The bootstrap gives the FAR(1) predictor a smaller error than the kernel predictor (section 8).
        criterion: rmse
        of: {predictor: far}
        below: {predictor: kernel}

title: Audit of the stated probabilities
settings: {process: known}
receivers: {dynamics: process, grid: process}
parts:
  bands:
    title: Bands
    experiment: band_audit
    presets:
      n: {25: {reps: 120}, 60: {reps: 70}, 150: {reps: 30}, 400: {reps: 16}}
    axes:
      predictor: [auto]
      method: [adaptive]
      dynamics: [stationary, near_unit_root, unit_root, drifting, trending, seasonal, heavy_tailed, changing_variance]
      n: [25, 60, 150, 400]
      horizon: [1, 5, 20]
      level: [0.8, 0.95]
    columns: [horizon]
  grids:
    title: Bands on other grids
    experiment: band_audit
    reps: 50
    axes:
      predictor: [auto]
      method: [adaptive]
      dynamics: [stationary, unit_root]
      grid: [uneven, flat_ends]
      n: [25, 100]
      horizon: [1, 20]
      level: [0.8, 0.95]
    columns: [horizon]
  paths:
    title: Intervals for numbers that are made from a forecast's paths
    experiment: path_audit
    reps: 120
    axes:
      predictor: [auto]
      method: [adaptive]
      dynamics: [stationary, drifting, heavy_tailed]
      n: [30, 100]
      horizon: [1, 6]
      number: [total, peak, rise]
      level: [0.8, 0.95]
    columns: [number]
  panel_paths:
    title: The same for a panel
    experiment: path_audit
    reps: 120
    settings: {process: factor_panel, process.members: 3, process.points: 12, n: 40}
    axes:
      predictor: [auto]
      method: [adaptive]
      horizon: [1, 4]
      number: [total, peak]
      level: [0.8, 0.95]
    columns: [number]
  adjusted:
    title: The sieve around a season or a trend
    experiment: band_audit
    presets:
      pattern:
        season_12: {process.dynamics: stationary, season: 12, n: 36}
        season_7: {process.dynamics: seasonal, season: 7, n: 60}
        linear: {process.dynamics: trending, trend: linear, n: 60}
        difference: {process.dynamics: drifting, trend: difference, n: 60}
    axes:
      predictor: [far]
      method: [sieve]
      pattern: [season_12, season_7, linear, difference]
      horizon: [1, 20]
      level: [0.95]
    columns: [horizon]
  other_bands:
    title: The papers' bands as printed, also outside their assumptions
    experiment: band_audit
    axes:
      predictor: [far]
      method: [sieve, aue, conformal]
      dynamics: [stationary, unit_root]
      n: [60, 200]
      horizon: [1, 20]
      level: [0.95]
    columns: [horizon]
  own_bands:
    title: The bands that the review's two-level model and kernel-wavelet method bring along
    experiment: band_audit
    reps: 30
    presets:
      method: {posterior: {predictor: hierarchical}, neighbours: {predictor: kernel_wavelet}}
      case:
        stationary: {}
        noisy: {process.dynamics: noisy}
        uneven: {process.grid: uneven}
        heavy_tailed: {process.dynamics: heavy_tailed}
        unit_root: {process.dynamics: unit_root}
    axes:
      method: [posterior, neighbours]
      case: [stationary, noisy, uneven, heavy_tailed, unit_root]
      n: [25, 100]
      horizon: [1, 20]
      level: [0.8, 0.95]
    columns: [horizon]
  sizes:
    title: The tests of changepoint and diagnose, for a change
    experiment: rejection
    reps: 400
    axes:
      method: [sieve, stationarity]
      dynamics: &nulls [independent, stationary, heavy_tailed, changing_variance]
      grid: [even, uneven]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  white_noise:
    title: The test of diagnose for dependence
    experiment: rejection
    reps: 400
    axes:
      method: [white_noise]
      dynamics: [independent]
      grid: [even, uneven, flat_ends]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  other_sizes:
    title: Other tests, and a series near a unit root
    experiment: rejection
    reps: 300
    axes:
      method: [sieve, block, asymptotic, sign]
      dynamics: [stationary, near_unit_root]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  trend_stationary:
    title: The test of stationarity around a line
    experiment: rejection
    reps: 300
    axes:
      method: [kpss]
      dynamics: [stationary, trending, heavy_tailed]
      grid: [even, uneven]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  other_independent:
    title: Other tests of independent curves
    experiment: rejection
    reps: 300
    axes:
      method: [spectral, heteroscedasticity, memory, no_dependence]
      dynamics: [independent]
      grid: [even, uneven]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  constant_covariance:
    title: Tests for a change in the second moments
    experiment: rejection
    reps: 300
    axes:
      method: [covariance, trace, eigenvalue]
      dynamics: [independent, stationary, heavy_tailed]
      grid: [even, uneven]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  unit_root:
    title: The test of the number of common trends
    experiment: rejection
    reps: 300
    axes:
      method: [common_trends]
      dynamics: [one_trend]
      grid: [even, uneven]
      n: [25, 100]
    criteria: [rejection_rate]
    columns: [n]
  decisions:
    title: trend=auto and season=auto
    experiment: decision_audit
    reps: 400
    axes:
      dynamics: *nulls
      n: [30, 100]
    columns: [n]
  changes:
    title: No more changes than there are
    experiment: segmentation
    reps: 150
    settings: {jump: 3.0}
    axes:
      method: [seeded]
      dynamics: *nulls
      changes: [0, 1]
      n: [30, 100]
    criteria: [none_too_many]
    columns: [n]
  dates:
    title: The interval for a change's date
    experiment: segmentation
    reps: 400
    settings: {method: block, changes: 1, method.boot: 20}
    axes:
      dynamics: *nulls
      jump: [1.5, 3.0]
      n: [30, 100]
    criteria: [covered]
    columns: [n]
  summaries:
    title: Monte Carlo intervals
    experiment: interval_audit
    reps: 1000
    axes:
      summary: [rare_rate, normal_mean, lognormal_mean, normal_q99, normal_sd, lognormal_sd]
      rows: [30, 100, 1000]
    columns: [rows]
  comparisons:
    title: Paired intervals and confidence sets
    experiment: comparison_audit
    reps: 1000
    axes:
      losses: [independent, autoregression, overlapping]
      rows: [17, 20, 36, 146]
    columns: [rows]

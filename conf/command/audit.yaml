title: Audit of the stated probabilities
settings: {process: known}
receivers: {dynamics: process, grid: process, variant: process, strength: process}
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
  # Each variant of a wide family has parameters of its own, which are drawn at random. Far bands are cheap, so they
  # get more variants.
  wide_bands:
    title: Bands on the wide families, one step ahead
    experiment: band_audit
    reps: 16
    settings: {n: 50, horizon: 1}
    axes:
      predictor: [auto]
      method: [adaptive]
      dynamics: &families [moving_average, observation_noise, volatility_clustering, skewed, long_memory, drifting_factor]
      variant: [0, 1]
      level: [0.8, 0.95]
    columns: [variant]
  wide_far_bands:
    title: Bands on the wide families, far ahead
    experiment: band_audit
    reps: 50
    settings: {horizon: 20}
    axes:
      predictor: [auto]
      method: [adaptive]
      dynamics: *families
      variant: [2, 3, 4]
      n: [30, 70]
      level: [0.8, 0.95]
    columns: [n]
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
  wide_sizes:
    title: The same tests on the wide families
    experiment: rejection
    reps: 200
    axes:
      method: [sieve, stationarity]
      dynamics: &wide_nulls [moving_average, observation_noise, volatility_clustering, skewed, long_memory]
      variant: [0, 1]
      n: [50, 200]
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
  wide_white_noise:
    title: The test of diagnose for dependence, under volatility clustering
    experiment: rejection
    reps: 200
    axes:
      method: [white_noise]
      dynamics: [volatility_clustering]
      variant: [0, 1]
      n: [50, 200]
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
  wide_other_sizes:
    title: The tests around a line and of the second moments, on the wide families
    experiment: rejection
    reps: 150
    settings: {n: 200, boot: 99}
    axes:
      method: [kpss, covariance, trace, eigenvalue]
      dynamics: *wide_nulls
      variant: [2, 3]
    criteria: [rejection_rate]
    columns: [variant]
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
  wide_decisions:
    title: trend=auto and season=auto on the wide families
    experiment: decision_audit
    reps: 200
    settings: {n: 100}
    axes:
      dynamics: *wide_nulls
      variant: [2, 3]
    columns: [variant]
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
  wide_changes:
    title: No more changes than there are, on the wide families
    experiment: segmentation
    reps: 100
    settings: {jump: 3.0, changes: 0, n: 60}
    axes:
      method: [seeded]
      dynamics: *wide_nulls
      variant: [4]
    criteria: [none_too_many]
    columns: [variant]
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
  wide_dates:
    title: The interval for a change's date, on the wide families
    experiment: segmentation
    reps: 200
    settings: {method: block, changes: 1, method.boot: 20, jump: 3.0, n: 100}
    axes:
      dynamics: *wide_nulls
      variant: [4, 5]
    criteria: [covered]
    columns: [variant]
  # The worst settings that scripts/search_defaults.py has found, with their strength rounded.
  searched_bands:
    title: The worst cases that a search found for the bands
    experiment: band_audit
    reps: 150
    presets:
      case:
        band: {process.dynamics: moving_average, process.variant: 0, process.strength: 0.03, n: 32, horizon: 10}
        pointwise: {process.dynamics: drifting_factor, process.variant: 3, process.strength: 0.34, n: 26, horizon: 20}
    axes:
      predictor: [auto]
      method: [adaptive]
      case: [band, pointwise]
      level: [0.8, 0.95]
  searched_sizes:
    title: The worst cases that a search found for the tests
    experiment: rejection
    reps: 400
    presets:
      method:
        sieve: {process.dynamics: skewed, process.variant: 2, process.strength: 0.8, n: 31}
        stationarity: {process.dynamics: observation_noise, process.variant: 1, process.strength: 1.0, n: 62}
        white_noise: {process.dynamics: volatility_clustering, process.variant: 0, process.strength: 0.73, n: 300}
    axes:
      method: [sieve, stationarity, white_noise]
    criteria: [rejection_rate]
  searched_decisions:
    title: The worst cases that a search found for trend=auto and season=auto
    experiment: decision_audit
    reps: 400
    presets:
      case:
        trend: {process.dynamics: observation_noise, process.variant: 0, process.strength: 0.96, n: 30}
        season: {process.dynamics: moving_average, process.variant: 3, process.strength: 0.0, n: 122}
    axes:
      case: [trend, season]
  searched_changes:
    title: The worst case that a search found for the number of changes
    experiment: segmentation
    reps: 200
    settings: {process.dynamics: skewed, process.variant: 2, process.strength: 1.0, n: 68, changes: 0}
    axes:
      method: [seeded]
    criteria: [none_too_many]
  searched_dates:
    title: The worst case that a search found for the interval of a date
    experiment: segmentation
    reps: 300
    settings: {method: block, changes: 1, method.boot: 20, jump: 3.0}
    presets:
      case:
        date: {process.dynamics: skewed, process.variant: 0, process.strength: 0.95, n: 119}
    axes:
      case: [date]
    criteria: [covered]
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
  score_comparisons:
    title: Paired intervals for two interval scores
    experiment: score_comparison_audit
    reps: 600
    axes:
      width: [0.8, 1.2]
      rows: [20, 50]
    columns: [rows]
  shares:
    title: The intervals of importance
    experiment: studies.commands.audit.findings.ImportanceAudit
    reps: 400
    presets:
      design:
        small: {rows: 20, cells: 12}
        long: {rows: 400, cells: 12}
        wide: {rows: 20, cells: 300, unequal: true, reps: 100}
    axes:
      values: &values [normal, exponential, lognormal, rare_rate, rmse]
      design: [small, long, wide]
    columns: [design]
  choices:
    title: The set of choose
    experiment: studies.commands.audit.findings.ChoiceAudit
    reps: 400
    presets:
      design:
        small: {rows: 20, cells: 8}
        unequal: {rows: 200, cells: 8, unequal: true}
        wide: {rows: 20, cells: 200, reps: 100}
    axes:
      values: *values
      design: [small, unequal, wide]
    columns: [design]
  verdicts:
    title: Verdicts on claims at the border
    experiment: studies.commands.audit.findings.ClaimAudit
    reps: 2000
    presets:
      design:
        one: {rows: 20, cells: 1}
        unequal: {rows: 200, cells: 4, unequal: true, reps: 500}
        wide: {rows: 20, cells: 200, reps: 150}
    axes:
      values: *values
      design: [one, unequal, wide]
    columns: [design]
  sequential_verdicts:
    title: The same with stop=decided
    experiment: studies.commands.audit.findings.ClaimAudit
    reps: 600
    settings: {sequential: true, rows: 5000}
    axes:
      values: *values
      cells: [1, 3]
    columns: [cells]
  solutions:
    title: The interval of solve, from 4,000 replications
    experiment: solve_audit
    reps: 200
    axes:
      curve: [z_test, near_the_edge, plateau, falling_size, rare_rate, skewed_score, kink]
  worst_cases:
    title: The interval of search, from 4,000 replications
    experiment: search_audit
    reps: 200
    axes:
      region: [hollow, ball, narrow_hollow, skewed_score, none]

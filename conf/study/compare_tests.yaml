title: Size and power of the tests, at alpha = ${alpha}
experiment: rejection
settings: {alpha: 0.05}
criteria: [rejection_rate]
figures: [sweep]
parts:
  uncorrelated:
    title: Size of the tests for dependence, n = ${n}
    "null": {jump: 0}
    reps: 1000
    settings: {n: 200}
    axes:
      process: [independent, farch]
      method: [independence, white_noise, no_dependence]
    columns: [process]
  stationary:
    title: Size of the tests whose null allows an ARH(1), n = ${n}
    "null": {jump: 0}
    reps: 1000
    settings: {n: 200}
    axes:
      process: [independent, far1_0.49, arc]
      method: [white_residuals, order, stationarity, stationarity_pivotal, stability, sign]
    columns: [process]
  further:
    title: Size of further tests, each under its own null, n = ${n}
    "null": {jump: 0}
    reps: 1000
    settings: {n: 200}
    presets:
      method:
        kpss: {process: trending}
        spectral: {process: independent}
        heteroscedasticity: {process: independent}
        covariance: {process: basis}
        trace: {process: basis}
        eigenvalue: {process: basis}
        common_trends: {process: cointegrated}
        memory: {process: independent}
    axes:
      method: &further [kpss, spectral, heteroscedasticity, covariance, trace, eigenvalue, common_trends, memory]
  power:
    title: Power, each test against its own alternative
    reps: 200
    presets:
      method:
        independence: {process: arc}
        white_noise: {process: arc}
        no_dependence: {process: arc}
        white_residuals: {process: arh2}
        order: {process: arh2}
        stationarity: {process: far1_0.49, jump: 0.3}
        stationarity_pivotal: {process: far1_0.49, jump: 0.3}
        stability: {process: operator_change}
        sign: {process: far1_0.49, jump: 0.3}
    axes:
      method: [independence, white_noise, no_dependence, white_residuals, order, stationarity, stationarity_pivotal,
               stability, sign]
      n: [50, 100, 200, 400, 800]
    columns: [n]
  further_power:
    title: Power of the further tests, each against its own alternative
    reps: 200
    presets:
      method:
        kpss: {process: cointegrated}
        spectral: {process: arc}
        heteroscedasticity: {process: farch}
        covariance: {process: change}
        trace: {process: change}
        eigenvalue: {process: change}
        common_trends: {process: basis}
        memory: {process: arfima}
    axes:
      method: *further
      n: [50, 100, 200, 400, 800]
    columns: [n]

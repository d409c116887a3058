title: Benchmark
paper: bands
reps: 20
rows: [criterion, predictor, method]
parts:
  simulated:
    title: Simulated series
    experiment: benchmark_on_process
    settings: {n: 150, test_share: 0.1}
    presets:
      simulation:
        far1: {process: farma}
        farma: {process: farma, process.b: 0.4, process.c: 0.8}
        volterra: {process: volterra}
        heavy_tailed: {process: heavy_tailed}
        nonlinear: {process: nonlinear}
        farch: {process: farch}
        seasonal: {process: seasonal}
        unit_root: {process: unit_root}
        "*": {process: "*"}
    axes:
      simulation: [far1, farma, volterra, heavy_tailed, nonlinear, farch, seasonal, unit_root]
      predictor: &rivals [auto, ridge, pls, far, score_var, univariate, hyndman_ullah, kernel, seasonal_naive, mean, last]
      method: [adaptive]
    columns: [simulation]
  real:
    title: Real series
    experiment: benchmark_on_data
    presets:
      dataset:
        pm10: {data: pm10, transform: sqrt}
        nino4: {data: nino4}
        spain_price: {data: spain_price}
        us_yield: {data: us_yield}
        fertility: {data: fertility}
        france_log_mortality: {data: france_log_mortality}
        spy_returns: {data: spy_returns}
        victoria_load: {data: victoria_load, data.covariates: [Temperature, Holiday]}
        "*": {data: "*"}
    axes:
      dataset: [pm10, nino4, spain_price, us_yield, fertility, france_log_mortality, spy_returns, victoria_load]
      predictor: *rivals
      method: [adaptive]
    columns: [dataset]

title: How the sieve's m and p move the bands and the CUSUM test
figures: [sweep]
rows: [criterion, m]
columns: [p]
plot: {x: p, series: m}
receivers: {m: method, p: method}
axes:
  m: [1, 2, 3, 5]
  p: [1, 2, 3, 5]
parts:
  bands:
    title: Bands at level ${level} for FARMA(2,1) data, n = ${n}
    experiment: rolling_origin
    paper: bands
    reps: 100
    settings: {process: farma, process.b: 0.4, process.c: 0.8, n: 100, predictor: far, method: sieve, level: 0.8}
    criteria: [coverage_pointwise, coverage_uniform, interval_score]
  cusum:
    title: Size at alpha = ${alpha} for FAR(1) data, n = ${n}
    "null": {jump: 0}
    experiment: rejection
    paper: cusum
    reps: 1000
    settings: {process: far1_0.49, n: 100, method: sieve, alpha: 0.05}
    criteria: [rejection_rate]
  rules:
    title: The rules for m, on the same bands
    experiment: rolling_origin
    paper: bands
    reps: 100
    settings: {process: farma, process.b: 0.4, process.c: 0.8, n: 100, predictor: far, method: sieve, level: 0.8}
    axes:
      m: [variance, aic, bic, eigenvalue_ratio, gvr]
      p: [aicc]
    criteria: [coverage_pointwise, coverage_uniform, interval_score, chosen_m]
    plot: {x: m}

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
    choose: {criterion: interval_score, over: [m, p], subject_to: {coverage_uniform: {at_least: 0.7}}}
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
  # The parts above are quick, and have one process and one n. The two below are those on which the manual's advice rests.
  bands_wide:
    title: Bands at level ${level} for three processes and three sizes
    experiment: rolling_origin
    paper: bands
    settings: {predictor: far, method: sieve, level: 0.8, method.boot: 500}
    presets:
      n: {50: {reps: 150}, 100: {reps: 60}, 200: {reps: 30}}  # a longer series has more origins
      case:
        far1: {process: farma}
        farma21: {process: farma, process.b: 0.4, process.c: 0.8}
        nonlinear: {process: nonlinear}
    axes:
      case: [far1, farma21, nonlinear]
      n: [50, 100, 200]
      m: [1, 2, 3, 5, variance, eigenvalue_ratio]
      p: [1, 2, 4, aicc]
    criteria: [coverage_uniform, coverage_pointwise, interval_score]
    rows: [criterion, case, m]
    columns: [n, p]
    choose: {criterion: interval_score, over: [m, p], subject_to: {coverage_uniform: {at_least: 0.7}}}
  cusum_wide:
    title: Size and power of the sieve test at alpha = ${alpha}
    experiment: rejection
    paper: cusum
    reps: 500
    "null": {jump: 0}
    settings: {method: sieve, alpha: 0.05, exact_up_to: 0.1}
    axes:
      model: [far1_0.49, far1_-0.49, fma1_fast]
      n: [50, 100, 200]
      jump: [0, 0.15]
      m: [1, 2, 3, 5, variance]
      p: [1, 2, 3, aicc]
    criteria: [rejection_rate]
    rows: [jump, model, m]
    columns: [n, p]
    choose: {criterion: rejection_rate, over: [m, p], where: {jump: 0.15}}

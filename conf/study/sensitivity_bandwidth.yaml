title: How bandwidths and block lengths move kernel regions and the CUSUM test
figures: [sweep]
receivers: {bandwidth_factor: predictor, residuals: method, bandwidth: method, block_length: method}
parts:
  regions:
    title: Regions in the norm ${norm} at level ${level}, by multiple of the cross-validated bandwidth
    experiment: region_coverage
    paper: regions
    reps: 300
    settings: {process: volterra, n: 100, predictor: kernel, method: region, kernel.kernel: quadratic, predictor.semimetric: pca}
    axes:
      bandwidth_factor: [0.5, 0.7, 1, 1.4, 2]
      residuals: [fitted, predictive]
    criteria: [coverage, coverage_true, radius]
    rows: [criterion, bandwidth_factor]
    columns: [residuals]
  asymptotic:
    title: Size of the asymptotic test at alpha = ${alpha}, by bandwidth
    "null": {jump: 0}
    experiment: rejection
    paper: cusum
    reps: 1000
    settings: {n: 100, method: asymptotic}
    axes:
      model: [far1_0.49, far1_-0.49, fma1_fast]
      bandwidth: [1, 2, 3, 5, 8, 12]
    criteria: [rejection_rate]
    columns: [model]
  block:
    title: Size of the block bootstrap test at alpha = ${alpha}, by block length
    "null": {jump: 0}
    experiment: rejection
    paper: cusum
    reps: 1000
    settings: {n: 100, method: block}
    axes:
      model: [far1_0.49, far1_-0.49, fma1_fast]
      block_length: [1, 2, 3, 5, 8, 12]
    criteria: [rejection_rate]
    columns: [model]

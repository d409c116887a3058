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
  # The parts above are quick, and have one n. The three below are those on which the manual's advice rests.
  regions_wide:
    title: Regions in the norm ${norm} at level ${level} for two processes and three sizes
    experiment: region_coverage
    paper: regions
    reps: 300
    settings: {predictor: kernel, method: region, kernel.kernel: quadratic, predictor.semimetric: pca}
    axes:
      process: [volterra, farma]
      n: [50, 100, 200]
      bandwidth_factor: [0.5, 0.7, 1, 1.4, 2, 3]  # 1 is the cross-validated bandwidth
      residuals: [fitted, predictive]
    criteria: [coverage_true, radius]
    rows: [criterion, process, bandwidth_factor]
    columns: [n, residuals]
    plot: {x: bandwidth_factor, series: residuals}
    choose: {criterion: radius, best: lowest, over: [bandwidth_factor, residuals], subject_to: {coverage_true: {at_least: 0.92}}}
  asymptotic_wide:
    title: Size and power of the asymptotic test at alpha = ${alpha}, by bandwidth
    experiment: rejection
    paper: cusum
    reps: 500
    "null": {jump: 0}
    settings: {method: asymptotic, exact_up_to: 0.1}
    axes:
      model: &models [far1_0.49, far1_-0.49, fma1_fast]
      n: &sizes [50, 100, 200]
      jump: &jumps [0, 0.15]
      bandwidth: [1, 2, 3, 5, 8, 12, plug_in]
    criteria: [rejection_rate]
    rows: [jump, bandwidth]
    columns: [model, n]
    plot: {x: bandwidth, series: n}
    choose: {criterion: rejection_rate, over: [bandwidth], where: {jump: 0.15}}
  block_wide:
    title: Size and power of the block bootstrap test at alpha = ${alpha}, by block length
    experiment: rejection
    paper: cusum
    reps: 500
    "null": {jump: 0}
    settings: {method: block, exact_up_to: 0.1}
    axes:
      model: *models
      n: *sizes
      jump: *jumps
      block_length: [1, 2, 3, 5, 8, 12, null]  # null is the plug-in bandwidth, rounded up
    criteria: [rejection_rate]
    rows: [jump, block_length]
    columns: [model, n]
    plot: {x: block_length, series: n}
    choose: {criterion: rejection_rate, over: [block_length], where: {jump: 0.15}}

title: Coverage of bootstrap prediction regions (Zhu and Politis, Table 1)
experiment: region_coverage
paper: regions
reading: matched
reps: 500
settings: {process: volterra, predictor: kernel, method: region, kernel.kernel: quadratic, predictor.semimetric: pca}
receivers: {residuals: method}
axes:
  n: [100, 200, 400]
  residuals: [fitted, predictive]
  norm: [l1, l2, sup, coordinate, component]
  level: [0.95, 0.9]
criteria: [coverage, coverage_true]
rows: [criterion, residuals, norm]
columns: [level, n]
figures: [published]
claims:
  close_to_95:
    says: The 95% regions cover within 0.02 of their level for each norm, kind of residuals and n (section 7.2).
    criterion: coverage
    where: {level: 0.95}
    near: 0.95
    within: 0.02
  close_to_90:
    says: The 90% regions cover within 0.03 of their level for each norm, kind of residuals and n (section 7.2).
    criterion: coverage
    where: {level: 0.9}
    near: 0.9
    within: 0.03
  predictive_covers_more:
    says: On average, predictive residuals give a higher coverage than fitted ones (section 7.2).
    criterion: coverage
    of: {residuals: predictive}
    above: {residuals: fitted}
    averaged: true

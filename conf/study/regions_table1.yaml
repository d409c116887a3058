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

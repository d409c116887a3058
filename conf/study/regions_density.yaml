title: Kernel estimates and their bootstrap errors (Zhu and Politis, Figures 1 to 3)
experiment: error_density
paper: regions
reading: matched
reps: 200
settings: {process: volterra, n: 200, predictor: kernel, kernel.kernel: quadratic, predictor.semimetric: pca}
axes:
  curve: [1, 2, 3, 4, 5]
  component: [1, 2, 3, 4]
criteria: [true_bias, bootstrap_bias, true_sd, bootstrap_sd]
rows: [curve, component]
columns: [criterion]
figures: [density, operator, sample]

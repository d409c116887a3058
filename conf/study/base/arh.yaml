experiment: arh_error
paper: arh
reading: matched
reps: 500
settings: {process: spectral, center: false}
presets:
  scenario:
    1: {framework: diagonal, delta1: 1.5, beta: 0.65, root: 2, components: log}
    2: {framework: diagonal, delta1: 2.4, beta: 0.65, root: 2, components: log}
    3: {framework: diagonal, delta1: 1.5, beta: 0.65, root: 2, components: guillas}
    4: {framework: diagonal, delta1: 2.4, beta: 0.65, root: 2, components: guillas}
    5: {framework: pseudo_diagonal, delta1: 1.5, beta: 0.3, root: 3, components: log}
    6: {framework: pseudo_diagonal, delta1: 2.4, beta: 0.3, root: 3, components: log}
    7: {framework: pseudo_diagonal, delta1: 1.5, beta: 0.3, root: 3, components: guillas}
    8: {framework: pseudo_diagonal, delta1: 2.4, beta: 0.3, root: 3, components: guillas}
    9: {framework: non_diagonal, delta1: 1.5, beta: 1.25, root: 3, components: log}
    10: {framework: non_diagonal, delta1: 2.4, beta: 1.25, root: 3, components: log}
    11: {framework: non_diagonal, delta1: 1.5, beta: 1.25, root: 3, components: guillas}
    12: {framework: non_diagonal, delta1: 2.4, beta: 1.25, root: 3, components: guillas}
    13: {framework: diagonal, delta1: 1.5, beta: 0.65, root: 2, components: log}
    14: {framework: diagonal, delta1: 2.4, beta: 0.65, root: 2, components: log}
    15: {framework: diagonal, delta1: 1.5, beta: 0.65, root: 2, components: power, power_root: 6.5}
    16: {framework: diagonal, delta1: 2.4, beta: 0.65, root: 2, components: power, power_root: 10}
    17: {framework: pseudo_diagonal, delta1: 1.5, beta: 0.3, root: 3, components: log}
    18: {framework: pseudo_diagonal, delta1: 2.4, beta: 0.3, root: 3, components: log}
    19: {framework: pseudo_diagonal, delta1: 1.5, beta: 0.3, root: 3, components: power, power_root: 6.5}
    20: {framework: pseudo_diagonal, delta1: 2.4, beta: 0.3, root: 3, components: power, power_root: 10}
    21: {framework: non_diagonal, delta1: 1.5, beta: 1.25, root: 3, components: log}
    22: {framework: non_diagonal, delta1: 2.4, beta: 1.25, root: 3, components: log}
    23: {framework: non_diagonal, delta1: 1.5, beta: 1.25, root: 3, components: power, power_root: 6.5}
    24: {framework: non_diagonal, delta1: 2.4, beta: 1.25, root: 3, components: power, power_root: 10}
  estimator:
    wavelet: {center: true, smoothing: variance_product}
    penalized: {components: 10}
criteria: [exceedance_rate, mean_error, convergence_rate]
rows: [criterion, n]
columns: [scenario, estimator]
figures: [convergence, published]

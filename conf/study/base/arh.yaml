experiment: arh_error
paper: arh
reading: matched
reps: 500
settings: {process: spectral, predictor.center: false}
presets:
  scenario:
    1: {process.framework: diagonal, process.delta1: 1.5, beta: 0.65, root: 2,
        predictor.components: log, predictor.delta1: 1.5}
    2: {process.framework: diagonal, process.delta1: 2.4, beta: 0.65, root: 2,
        predictor.components: log, predictor.delta1: 2.4}
    3: {process.framework: diagonal, process.delta1: 1.5, beta: 0.65, root: 2,
        predictor.components: guillas, predictor.delta1: 1.5}
    4: {process.framework: diagonal, process.delta1: 2.4, beta: 0.65, root: 2,
        predictor.components: guillas, predictor.delta1: 2.4}
    5: {process.framework: pseudo_diagonal, process.delta1: 1.5, beta: 0.3, root: 3,
        predictor.components: log, predictor.delta1: 1.5}
    6: {process.framework: pseudo_diagonal, process.delta1: 2.4, beta: 0.3, root: 3,
        predictor.components: log, predictor.delta1: 2.4}
    7: {process.framework: pseudo_diagonal, process.delta1: 1.5, beta: 0.3, root: 3,
        predictor.components: guillas, predictor.delta1: 1.5}
    8: {process.framework: pseudo_diagonal, process.delta1: 2.4, beta: 0.3, root: 3,
        predictor.components: guillas, predictor.delta1: 2.4}
    9: {process.framework: non_diagonal, process.delta1: 1.5, beta: 1.25, root: 3,
        predictor.components: log, predictor.delta1: 1.5}
    10: {process.framework: non_diagonal, process.delta1: 2.4, beta: 1.25, root: 3,
        predictor.components: log, predictor.delta1: 2.4}
    11: {process.framework: non_diagonal, process.delta1: 1.5, beta: 1.25, root: 3,
        predictor.components: guillas, predictor.delta1: 1.5}
    12: {process.framework: non_diagonal, process.delta1: 2.4, beta: 1.25, root: 3,
        predictor.components: guillas, predictor.delta1: 2.4}
    13: {process.framework: diagonal, process.delta1: 1.5, beta: 0.65, root: 2,
        predictor.components: log, predictor.delta1: 1.5}
    14: {process.framework: diagonal, process.delta1: 2.4, beta: 0.65, root: 2,
        predictor.components: log, predictor.delta1: 2.4}
    15: {process.framework: diagonal, process.delta1: 1.5, beta: 0.65, root: 2,
        predictor.components: power, predictor.delta1: 1.5, predictor.power_root: 6.5}
    16: {process.framework: diagonal, process.delta1: 2.4, beta: 0.65, root: 2,
        predictor.components: power, predictor.delta1: 2.4, predictor.power_root: 10}
    17: {process.framework: pseudo_diagonal, process.delta1: 1.5, beta: 0.3, root: 3,
        predictor.components: log, predictor.delta1: 1.5}
    18: {process.framework: pseudo_diagonal, process.delta1: 2.4, beta: 0.3, root: 3,
        predictor.components: log, predictor.delta1: 2.4}
    19: {process.framework: pseudo_diagonal, process.delta1: 1.5, beta: 0.3, root: 3,
        predictor.components: power, predictor.delta1: 1.5, predictor.power_root: 6.5}
    20: {process.framework: pseudo_diagonal, process.delta1: 2.4, beta: 0.3, root: 3,
        predictor.components: power, predictor.delta1: 2.4, predictor.power_root: 10}
    21: {process.framework: non_diagonal, process.delta1: 1.5, beta: 1.25, root: 3,
        predictor.components: log, predictor.delta1: 1.5}
    22: {process.framework: non_diagonal, process.delta1: 2.4, beta: 1.25, root: 3,
        predictor.components: log, predictor.delta1: 2.4}
    23: {process.framework: non_diagonal, process.delta1: 1.5, beta: 1.25, root: 3,
        predictor.components: power, predictor.delta1: 1.5, predictor.power_root: 6.5}
    24: {process.framework: non_diagonal, process.delta1: 2.4, beta: 1.25, root: 3,
        predictor.components: power, predictor.delta1: 2.4, predictor.power_root: 10}
  estimator:
    wavelet: {predictor.center: true, predictor.smoothing: variance_product}
    penalized: {predictor.components: 10}
criteria: [exceedance_rate, mean_error, convergence_rate]
rows: [criterion, n]
columns: [scenario, estimator]
figures: [convergence, published]

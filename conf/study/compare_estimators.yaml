title: Distance of the estimated forecast from the true model's
experiment: estimation_error
reps: 100
criteria: [error]
columns: [n]
figures: [sweep]
parts:
  own:
    title: Each estimator on its own model, beside FAR(1)
    presets:
      case:
        arh_p: {process: arh2, predictor: arh_p}
        arhx: {process: arhx, predictor: arhx}
        arhd: {process: arhd, predictor: arhd}
        mah: {process: mah, predictor: mah}
        armah: {process: armah, predictor: armah}
        switching: {process: switching_observed, predictor: switching}
        periodic: {process: periodic, predictor: periodic}
        spatial: {process: spatial, predictor: spatial}
        ou: {process: ou, predictor: ou}
        fourier_sieve: {process: convolution, predictor: fourier_sieve}
        bayesian: {process: spectral, predictor: bayesian}
        dynamic: {process: farma, predictor: dynamic}
        random_coefficient: {process: random_coefficient, predictor: bosq}
        arc: {process: arc, predictor: bosq, norm: sup}
      fitted: {own: {}, far: {predictor: far}}
    axes:
      case: [arh_p, arhx, arhd, mah, armah, switching, periodic, spatial, ou,
             fourier_sieve, bayesian, dynamic, random_coefficient, arc]
      fitted: [own, far]
      n: [100, 400, 1600]
    baseline: far
    plot: {x: n, series: fitted}
  plain:
    title: On a plain ARH(1)
    settings: {process: arc}
    axes:
      predictor: [far, arh_p, arhd, mah, armah, periodic, spatial, ou, fourier_sieve, bayesian, dynamic]
      n: [100, 400, 1600]
    baseline: far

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
  further:
    title: The review's further estimators on their own models, beside FAR(1)
    reps: 50
    presets:
      case:
        hierarchical: {process: arc, predictor: hierarchical}
        parzen: {process: arc, predictor: parzen, norm: sup}
        merlevede: {process: mah, predictor: merlevede}
        bspline: {process: arc, predictor: bspline}
        wavelet_resolvent: {process: arc, predictor: wavelet_resolvent}
        wavelet_vaguelette: {process: arc, predictor: wavelet_vaguelette}
        kernel_smoothed: {process: nonlinear, predictor: kernel_smoothed}
        kernel_wavelet_relative: {process: wandering_level, predictor: kernel_wavelet_relative}
        conditional: {process: conditional, predictor: conditional}
        fpcr: {process: arc, predictor: fpcr}
        fplsr: {process: arc, predictor: fplsr}
        schauder_sieve: {process: schauder, predictor: schauder_sieve, norm: sup}
        ard: {process: ard, predictor: parzen, norm: sup}
        mad: {process: mad, predictor: merlevede, norm: sup}
        varying_ma: {process: varying_ma, predictor: varying_arma}
      fitted: {own: {}, far: {predictor: far}}
    axes:
      case: [hierarchical, parzen, merlevede, bspline, wavelet_resolvent, wavelet_vaguelette, kernel_smoothed,
             kernel_wavelet_relative, conditional, fpcr, fplsr, schauder_sieve, ard, mad, varying_ma]
      fitted: [own, far]
      n: [100, 400, 1600]
    baseline: far
    plot: {x: n, series: fitted}
  variances:
    title: The variance of the next curve
    settings: {moment: variance}
    presets:
      predictor: {arch: {process: farch}, random_coefficient: {process: random_coefficient}}
    axes:
      predictor: [arch, random_coefficient]
      n: [100, 400, 1600]
  parameters:
    title: The period of a periodic ARH(1), and the jumps of an ARD(1)
    experiment: parameter_error
    presets:
      parameter: {period: {process: periodic}, jump_rate: {process: ard}, jump_size: {process: ard}}
    axes:
      parameter: [period, jump_rate, jump_size]
      n: [100, 400, 1600]
  plain:
    title: On a plain ARH(1)
    settings: {process: arc}
    axes:
      predictor: [far, arh_p, arhd, mah, armah, periodic, spatial, ou, fourier_sieve, bayesian, dynamic]
      n: [100, 400, 1600]
    baseline: far

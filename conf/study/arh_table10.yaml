defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), kernel and spline (Álvarez-Liébana, Table S10)
settings: {error: full}
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [13, 14]
  estimator: [kernel_0.15, kernel_0.25, penalized]
claims:
  penalized_wins:
    says: The penalized spline predictor has a smaller error than the kernel predictor with either bandwidth (section
      9.2).
    criterion: mean_error
    of: {estimator: penalized}
    below: {estimator: [kernel_0.15, kernel_0.25]}
  bandwidth_matters:
    says: The kernel predictor's bandwidth matters, and 0.25 gives smaller errors on average than 0.15 (section 9.2
      and Table S10).
    criterion: mean_error
    of: {estimator: kernel_0.25}
    below: {estimator: kernel_0.15}
    averaged: true

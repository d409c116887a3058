defaults: [base/arh@_here_, _self_]
title: Non-diagonal ARH(1), kernel and spline (Álvarez-Liébana, Table S14)
settings: {error: full}
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [21, 22]
  estimator: [kernel_1.2, kernel_1.7, penalized]
claims:
  penalized_wins:
    says: The penalized spline predictor has a smaller error than the kernel predictor with either bandwidth (section
      9.2).
    criterion: mean_error
    of: {estimator: penalized}
    below: {estimator: [kernel_1.2, kernel_1.7]}
  bandwidth_matters:
    says: The kernel predictor's bandwidth matters, and 1.7 gives smaller errors on average than 1.2 (section 9.2 and
      Table S14).
    criterion: mean_error
    of: {estimator: kernel_1.7}
    below: {estimator: kernel_1.2}
    averaged: true

defaults: [base/arh@_here_, _self_]
title: Pseudo-diagonal ARH(1), kernel and spline (Álvarez-Liébana, Table S12)
settings: {error: full}
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [17, 18]
  estimator: [kernel_1.2, kernel_1.7, penalized]
claims:
  penalized_wins:
    says: The penalized spline predictor has a smaller error than the kernel predictor with either bandwidth (section
      9.2).
    criterion: mean_error
    of: {estimator: penalized}
    below: {estimator: [kernel_1.2, kernel_1.7]}
  bandwidth_matters:
    says: The kernel predictor's bandwidth matters, and 1.2 gives smaller errors on average than 1.7 (section 9.2 and
      Table S12).
    criterion: mean_error
    of: {estimator: kernel_1.2}
    below: {estimator: kernel_1.7}
    averaged: true

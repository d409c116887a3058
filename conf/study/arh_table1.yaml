defaults: [base/arh@_here_, _self_]
title: The bound (77) of the diagonal estimator (Álvarez-Liébana, Table S1 and Figure S1)
experiment: arh_bound
settings: {predictor: diagonal, beta: 0.95, root: 3}
receivers: {delta1: [process, predictor]}
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  delta1: [1.0167, 1.5, 1.8]
columns: [delta1]
figures: [convergence, published, bound]
claims:
  bound_falls:
    says: The mean of the bound on the estimator's error falls from the smallest n to the middle one and the largest
      (supplement, S.4).
    criterion: mean_error
    where: {n: [35000, 195000, 395000]}
    falls_with: n
  faster_decay_helps:
    says: On average over n, the bound is smaller when the eigenvalues decay faster (supplement, S.4).
    criterion: mean_error
    falls_with: delta1
    averaged: true
  mean_below_curve:
    says: At the largest n, the mean of the bound lies below the curve ξ, which is 0.155 there (supplement, S.4).
    criterion: mean_error
    where: {n: 395000}
    at_most: 0.155
  curve_bounds_errors:
    says: At the largest n, the bound exceeds the curve ξ in at most 1% of the samples (supplement, S.4).
    criterion: exceedance_rate
    where: {n: 395000}
    at_most: 0.01

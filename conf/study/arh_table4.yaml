defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), large samples (Álvarez-Liébana, Table S4)
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  scenario: [1, 2, 3, 4]
  estimator: [diagonal, bosq, guillas]
claims:
  diagonal_wins:
    says: With ln n components, the diagonal estimator has a smaller error than those of Bosq and Guillas (section
      9.1).
    criterion: mean_error
    where: {scenario: [1, 2]}
    of: {estimator: diagonal}
    below: {estimator: [bosq, guillas]}
  no_gain_with_few_components:
    says: With few components, the errors of Bosq's and Guillas's estimators exceed the curve ξ at most 0.01 more
      often than those of the diagonal one (section 9.1).
    criterion: exceedance_rate
    where: {scenario: [3, 4]}
    of: {estimator: [bosq, guillas]}
    below: {estimator: diagonal}
    tolerance: 0.01
  faster_decay_helps:
    says: On average, fewer errors exceed the curve ξ when the eigenvalues decay faster (section 9.1).
    criterion: exceedance_rate
    of: {scenario: [2, 4]}
    below: {scenario: [1, 3]}
    averaged: true
  error_falls:
    says: On average, the error of the componentwise estimators falls from the smallest n to the middle one and the
      largest (section 9.1).
    criterion: mean_error
    where: {n: [35000, 195000, 395000]}
    falls_with: n
    averaged: true
  curve_bounds_errors:
    says: At the largest n, at most 12% of the errors exceed the curve ξ, for each estimator and scenario (section
      9.1).
    criterion: exceedance_rate
    where: {n: 395000}
    at_most: 0.12

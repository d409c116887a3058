defaults: [base/arh@_here_, _self_]
title: Non-diagonal ARH(1), large samples (Álvarez-Liébana, Table S6)
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  scenario: [9, 10, 11, 12]
  estimator: [bosq, guillas]
claims:
  truncation_matters:
    says: On average, Guillas's rule, which keeps few components, gives smaller errors than keeping ln n of them
      (section 9.1).
    criterion: mean_error
    of: {scenario: [11, 12]}
    below: {scenario: [9, 10]}
    averaged: true
  error_falls:
    says: On average, the error of the componentwise estimators falls from the smallest n to the middle one and the
      largest (section 9.1).
    criterion: mean_error
    where: {n: [35000, 195000, 395000]}
    falls_with: n
    averaged: true
  curve_bounds_errors:
    says: At the largest n, at most 6% of the errors exceed the curve ξ, for each estimator and scenario (section
      9.1).
    criterion: exceedance_rate
    where: {n: 395000}
    at_most: 0.06

defaults: [base/arh@_here_, _self_]
title: Non-diagonal ARH(1), small samples (Álvarez-Liébana, Table S13)
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [21, 22, 23, 24]
  estimator: [bosq, guillas, wavelet]
# Section 9.2 also calls the wavelet estimator the best with few components. This table shows the opposite, so that is
# no claim here.
claims:
  error_falls:
    says: On average, the error of the componentwise estimators falls from the smallest n to the middle one and the
      largest (section 9.2).
    criterion: mean_error
    where: {estimator: [bosq, guillas], n: [750, 3750, 6750]}
    falls_with: n
    averaged: true
  wavelet_loses_with_many:
    says: With ln n components, the wavelet estimator has on average a larger error than those of Bosq and Guillas
      (section 9.2).
    criterion: mean_error
    where: {scenario: [21, 22]}
    of: {estimator: wavelet}
    above: {estimator: [bosq, guillas]}
    averaged: true

defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), small samples (Álvarez-Liébana, Table S9)
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [13, 14, 15, 16]
  estimator: [diagonal, bosq, guillas, wavelet]
claims:
  error_falls:
    says: On average, the error of the componentwise estimators falls from the smallest n to the middle one and the
      largest (section 9.2).
    criterion: mean_error
    where: {estimator: [diagonal, bosq, guillas], n: [750, 3750, 6750]}
    falls_with: n
    averaged: true
  diagonal_wins:
    says: With ln n components, the diagonal estimator has a smaller error than those of Bosq and Guillas in small
      samples too (section 9.2).
    criterion: mean_error
    where: {scenario: [13, 14]}
    of: {estimator: diagonal}
    below: {estimator: [bosq, guillas]}
  wavelet_wins_with_few:
    says: With few components, the wavelet estimator has a smaller error than each componentwise one (section 9.2).
    criterion: mean_error
    where: {scenario: [15, 16]}
    of: {estimator: wavelet}
    below: {estimator: [diagonal, bosq, guillas]}
  wavelet_loses_with_many:
    says: With ln n components, the wavelet estimator has a larger error than the diagonal one (section 9.2).
    criterion: mean_error
    where: {scenario: [13, 14]}
    of: {estimator: wavelet}
    above: {estimator: diagonal}

defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), small samples (Álvarez-Liébana, Table S9)
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [13, 14, 15, 16]
  estimator: [diagonal, bosq, guillas, wavelet]

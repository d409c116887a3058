defaults: [base/arh@_here_, _self_]
title: Pseudo-diagonal ARH(1), small samples (Álvarez-Liébana, Table S11)
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [17, 18, 19, 20]
  estimator: [bosq, guillas, wavelet]

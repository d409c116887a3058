defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), kernel and spline (Álvarez-Liébana, Table S10)
settings: {error: full}
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [13, 14]
  estimator: [kernel_0.15, kernel_0.25, penalized]

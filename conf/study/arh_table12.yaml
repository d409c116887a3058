defaults: [base/arh@_here_, _self_]
title: Pseudo-diagonal ARH(1), kernel and spline (Álvarez-Liébana, Table S12)
settings: {error: full}
axes:
  n: [750, 1250, 1750, 2250, 2750, 3250, 3750, 4250, 4750, 5250, 5750, 6250, 6750]
  scenario: [17, 18]
  estimator: [kernel_1.2, kernel_1.7, penalized]

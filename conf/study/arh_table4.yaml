defaults: [base/arh@_here_, _self_]
title: Diagonal ARH(1), large samples (Álvarez-Liébana, Table S4)
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  scenario: [1, 2, 3, 4]
  estimator: [diagonal, bosq, guillas]

defaults: [base/arh@_here_, _self_]
title: Non-diagonal ARH(1), large samples (Álvarez-Liébana, Table S6)
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  scenario: [9, 10, 11, 12]
  estimator: [bosq, guillas]

defaults: [base/arh@_here_, _self_]
title: The bound (77) of the diagonal estimator (Álvarez-Liébana, Table S1 and Figure S1)
experiment: arh_bound
settings: {predictor: diagonal, beta: 0.95, root: 3}
receivers: {delta1: [process, predictor]}
axes:
  n: [35000, 75000, 115000, 155000, 195000, 235000, 275000, 315000, 355000, 395000]
  delta1: [1.0167, 1.5, 1.8]
columns: [delta1]
figures: [convergence, published, bound]

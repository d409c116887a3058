defaults: [base/cusum@_here_, _self_]
title: Size of the sieve test by VAR order (Paparoditis, Wegner and Wendler, Table 4)
reps: 1000
settings: {method: sieve}
receivers: {p: method}
axes:
  n: [100]
  model: [far1_0.49, far1_-0.49, fma1_fast, fma1_slow]
  p: [1, 3, 5]
  alpha: [0.1, 0.05, 0.01]
"null": {jump: 0}

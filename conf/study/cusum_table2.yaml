defaults: [base/cusum@_here_, _self_]
title: Size of the CUSUM test at n = ${n} (Paparoditis, Wegner and Wendler, Table 2)
reps: 2000
axes:
  n: [100]
  model: [far1_0.245, far1_0.49, far1_-0.49, far1_nongaussian, fma1_fast, fma1_slow]
  method: [sieve, block, asymptotic]
  alpha: [0.1, 0.05, 0.01]
"null": {jump: 0}

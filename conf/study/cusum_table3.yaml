defaults: [base/cusum@_here_, _self_]
title: Size of the CUSUM test at n = ${n} (Paparoditis, Wegner and Wendler, Table 3)
reps: 2000
axes:
  n: [200]
  model: [far1_0.245, far1_0.49, far1_-0.49, far1_nongaussian, fma1_fast, fma1_slow]
  method: [sieve, block, asymptotic]
  alpha: [0.1, 0.05, 0.01]
"null": {jump: 0}
claims:
  sieve_keeps_size:
    says: At the 5% level, the size of the sieve test is at most 0.07 for every model (section 4).
    criterion: rejection_rate
    where: {method: sieve, alpha: 0.05}
    at_most: 0.07
  sieve_is_closest:
    says: For Gaussian FAR(1) data at the 10% level, the size of the sieve test is closer to 10% than that of either
      other test (section 4).
    criterion: rejection_rate
    where: {model: [far1_0.245, far1_0.49, far1_-0.49], alpha: 0.1}
    of: {method: sieve}
    better_than: {method: [block, asymptotic]}
  others_reject_too_often:
    says: Under positive dependence, the block bootstrap and the asymptotic test exceed the 10% level on average
      (section 4).
    criterion: rejection_rate
    where: {model: [far1_0.245, far1_0.49], method: [block, asymptotic], alpha: 0.1}
    at_least: 0.1
    averaged: true
  others_reject_too_rarely:
    says: Under negative dependence, the block bootstrap and the asymptotic test stay below the 10% level (section 4).
    criterion: rejection_rate
    where: {model: far1_-0.49, method: [block, asymptotic], alpha: 0.1}
    at_most: 0.1
  asymptotic_oversized:
    says: For non-Gaussian FAR(1) data, the asymptotic test exceeds the 10% level (section 4).
    criterion: rejection_rate
    where: {model: far1_nongaussian, method: asymptotic, alpha: 0.1}
    at_least: 0.1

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
claims:
  order_1_suits_far:
    says: For FAR(1) data at the 10% level, p = 1 gives a more accurate size than p = 3 or 5 (appendix).
    criterion: rejection_rate
    where: {model: [far1_0.49, far1_-0.49], alpha: 0.1}
    of: {p: 1}
    better_than: {p: [3, 5]}
  higher_orders_suit_fma:
    says: For FMA(1) data at the 10% level, p = 3 and 5 give a more accurate size than p = 1 (appendix).
    criterion: rejection_rate
    where: {model: [fma1_fast, fma1_slow], alpha: 0.1}
    of: {p: [3, 5]}
    better_than: {p: 1}

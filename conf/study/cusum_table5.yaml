defaults: [cusum_table4, _self_]
title: Power of the sieve test by VAR order (Paparoditis, Wegner and Wendler, Table 5)
settings: {jump: 0.15}
presets:
  model: {fma1_fast: {jump: 0.3}, fma1_slow: {jump: 0.3}}
claims:
  order_1_suits_far: null  # these two are inherited from Table 4, and are about sizes
  higher_orders_suit_fma: null
  order_5_below_order_1:
    says: The test has less power with p = 5 than with p = 1, for every model and level (appendix).
    criterion: rejection_rate
    of: {p: 5}
    below: {p: 1}
  order_5_below_order_3:
    says: The test has less power with p = 5 than with p = 3, for every model and level (appendix).
    criterion: rejection_rate
    of: {p: 5}
    below: {p: 3}

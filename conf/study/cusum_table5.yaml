defaults: [cusum_table4, _self_]
title: Power of the sieve test by VAR order (Paparoditis, Wegner and Wendler, Table 5)
settings: {jump: 0.15}
presets:
  model: {fma1_fast: {jump: 0.3}, fma1_slow: {jump: 0.3}}

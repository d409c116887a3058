# A possible cause of the FMA(1) cells of the CUSUM paper. It is fitted: one of five variants that were tried.
defaults: [matched@_here_, _self_]
cusum:
  process.scales: mixed
  process.operator_norm: frobenius

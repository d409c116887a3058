# ARC(1), (30) of Álvarez-Liébana: an autoregression with a continuous kernel.
_target_: sim.FARMA
ar: [{_target_: sim.IntegralOperator, kernel: exponential, scale: 0.35}]
points: 51

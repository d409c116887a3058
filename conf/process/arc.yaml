_target_: sim.FARMA
ar: [{_target_: sim.IntegralOperator, kernel: exponential, scale: 0.35}]
points: 51

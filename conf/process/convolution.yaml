_target_: sim.FARMA
ar: [{_target_: sim.IntegralOperator, kernel: circular, scale: 0.7}]
points: 51

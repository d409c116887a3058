# ARH(1) with a kernel K(t − s).
_target_: sim.FARMA
ar: [{_target_: sim.IntegralOperator, kernel: circular, scale: 0.7}]
points: 51

# ARD(1): an autoregression whose innovations have jumps.
_target_: sim.FARMA
ar: [{_target_: sim.IntegralOperator, kernel: exponential, scale: 0.4}]
innovations: {_target_: sim.JumpingMotion}

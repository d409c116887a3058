# MAD(1): a moving average whose innovations have jumps.
_target_: sim.FARMA
ma: [{_target_: sim.IntegralOperator, kernel: exponential, scale: 0.4}]
innovations: {_target_: sim.JumpingMotion}

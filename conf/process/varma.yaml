# Three scores that follow a VARMA(1, 1).
_target_: sim.BasisProcess
points: 51
scores:
  _target_: sim.VARMA
  ar: [[[0.5, 0.2, 0], [0, 0.3, 0.2], [0, 0, 0.1]]]
  ma: 0.3
  covariance: [1, 0.5, 0.25]

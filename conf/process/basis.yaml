# Three scores that are independent AR(1) series.
_target_: sim.BasisProcess
points: 51
scores:
  - {_target_: sim.ARFIMA, ar: 0.5}
  - {_target_: sim.ARFIMA, ar: 0.5, scale: 0.5}
  - {_target_: sim.ARFIMA, ar: 0.5, scale: 0.25}

# Three scores with long memory. The key d sets the memory of every score, and scores.0.d that of the first.
_target_: sim.BasisProcess
points: 51
scores:
  - {_target_: sim.ARFIMA, d: 0.3}
  - {_target_: sim.ARFIMA, d: 0.3, scale: 0.5}
  - {_target_: sim.ARFIMA, d: 0.3, scale: 0.25}

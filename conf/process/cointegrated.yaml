# Six scores that share one stochastic trend, in a random direction.
_target_: sim.BasisProcess
points: 51
scores: {_target_: sim.VARMA, dimension: 6, trends: 1, ar: 0.2, rotated: true}

title: The long-run covariance and its dimension, under short and long memory
experiment: longrun.estimate
reps: 500
settings:
  process:
    _target_: ftslab.BasisProcess
    basis: legendre
    points: 21
    scores:
      - {_target_: ftslab.ARFIMA, ar: 0.3}
      - {_target_: ftslab.ARFIMA, scale: 0.6}
      - {_target_: ftslab.ARFIMA, scale: 0.4}
axes:
  process.scores.0.d: [0, 0.3]
  n: [100, 400]
criteria: [error.norm, dimension.counts]
columns: [n]

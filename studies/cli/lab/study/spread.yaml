title: The end point of a Brownian motion
experiment: own.spread
reps: 400
settings:
  process: {_target_: ftslab.FARMA}  # without operators, independent Brownian motions
  n: 30
axes: {scale: [1, 2]}
criteria: [end, end.sd, end.q90, positive]
published: spread.csv

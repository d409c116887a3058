experiment: rejection
reps: 1000
settings: {process: {_target_: brownian.Autoregression}, boot: 199}
axes:
  method:
    - {_target_: ftslab.RTest, source: rivals.R, function: kolmogorov}
    - {_target_: ftslab.RTest, source: rivals.R, function: cramer}
    - sieve
  rho: [0, 0.5]
  n: [50, 200]
  drift: [0, 3, 6]
derived: {jump: drift / sqrt(n)}        # a local alternative
exclude: [{rho: 0, n: 200, drift: 6}]   # every test rejects there
null: {drift: 0}
claims:
  keeps_size: {criterion: rejection_rate, at_most: 0.08, where: {method: sieve, drift: 0}}
  gains_power: {criterion: rejection_rate, rises_with: drift}
criteria: [rejection_rate]
rows: [rho, n, method]
columns: [drift]
percent: true
errors: note
caption: Size and power at the 5% level, against a jump of drift$/\sqrt{n}$

defaults: [base/bands@_here_, _self_]
title: Aue's bands against the sieve bootstrap (Paparoditis and Shang, Table 3)
settings: {process.b: 0.4, process.c: 0.8, predictor: score_var}
axes:
  n: [100, 200]
  method: [aue, sieve]
  level: [0.8, 0.95]
columns: [n, method]
baseline: sieve

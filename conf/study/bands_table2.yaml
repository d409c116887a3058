defaults: [base/bands@_here_, _self_]
title: Sieve bootstrap bands for FARMA(2,1) data (Paparoditis and Shang, Table 2)
settings: {process.b: 0.4, process.c: 0.8}
axes:
  n: [100, 200, 400, 800]
  level: [0.8, 0.95]
columns: [n]

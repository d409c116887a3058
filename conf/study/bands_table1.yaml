defaults: [base/bands@_here_, _self_]
title: Sieve bootstrap bands for FAR(1) and FAR(2) data (Paparoditis and Shang, Table 1)
receivers: {b: process}
axes:
  n: [100, 200, 400, 800]
  b: [0, 0.4]
  level: [0.8, 0.95]
columns: [n, b]

defaults: [base/bands@_here_, _self_]
title: Sieve bootstrap bands for FARMA(2,1) data (Paparoditis and Shang, Table 2)
settings: {process.b: 0.4, process.c: 0.8}
axes:
  n: [100, 200, 400, 800]
  level: [0.8, 0.95]
columns: [n]
claims:
  good_at_small_n:
    says: Already at n = 100, the 95% pointwise intervals cover within 0.07 of their level (section 5.4).
    criterion: coverage_pointwise
    where: {n: 100, level: 0.95}
    near: 0.95
    within: 0.07
  close_to_80:
    says: From n = 400 on, the 80% simultaneous bands cover within 0.07 of their level (section 5.4).
    criterion: coverage_uniform
    where: {n: [400, 800], level: 0.8}
    near: 0.8
    within: 0.07
  close_to_95:
    says: From n = 400 on, the 95% simultaneous bands cover within 0.03 of their level (section 5.4).
    criterion: coverage_uniform
    where: {n: [400, 800], level: 0.95}
    near: 0.95
    within: 0.03
  intervals_improve:
    says: The coverage of the pointwise intervals comes closer to its level as n grows (section 5.4).
    criterion: cpd_pointwise
    falls_with: n
  bands_improve:
    says: On average over both levels, the coverage of the simultaneous bands comes closer to its level as n grows
      (section 5.4).
    criterion: cpd_uniform
    falls_with: n
    averaged: true

defaults: [base/bands@_here_, _self_]
title: Aue's bands against the sieve bootstrap (Paparoditis and Shang, Table 3)
settings: {process.b: 0.4, process.c: 0.8, predictor: score_var}
axes:
  n: [100, 200]
  method: [aue, sieve]
  level: [0.8, 0.95]
columns: [n, method]
baseline: sieve
claims:
  sieve_intervals_closer:
    says: The sieve's pointwise intervals cover closer to their level than those of Aue et al. (section 5.4).
    criterion: coverage_pointwise
    of: {method: sieve}
    better_than: {method: aue}
  sieve_bands_closer:
    says: The sieve's simultaneous bands cover closer to their level than those of Aue et al. (section 5.4).
    criterion: coverage_uniform
    of: {method: sieve}
    better_than: {method: aue}
  sieve_scores_better:
    says: The sieve has a lower interval score than the method of Aue et al. at each n and level (section 5.4).
    criterion: interval_score
    of: {method: sieve}
    below: {method: aue}

title: Size-corrected power of the CUSUM test (Paparoditis, Wegner and Wendler, Figures 1 and 2)
experiment: power
paper: cusum
reading: matched
# The size correction of a conservative test needs p-values somewhat above the largest alpha.
settings: {n: 200, exact_up_to: 0.3}
criteria: [corrected_power]
columns: [method]
figures: [sweep]
parts:
  levels:
    title: Against the nominal level
    reps: 2000
    settings: {jump: 0.15}
    presets:  # the paper names the jumps 0.1, 0.15 and 0.3, but not which model has which
      model: {far1_0.245: {jump: 0.1}, far1_-0.49: {jump: 0.1}, fma1_fast: {jump: 0.3}, fma1_slow: {jump: 0.3}}
    axes:
      model: [far1_0.245, far1_0.49, far1_-0.49, far1_nongaussian, far2, fma1_fast, fma1_slow]
      method: [sieve, block, asymptotic]
      alpha: [0.01, 0.025, 0.05, 0.1, 0.15, 0.2]
    plot: {x: alpha, series: method}
    claims:
      sieve_loses_little:
        says: At the 5% and 10% levels, the sieve test has at most 0.1 less size-corrected power than either other
          test (section 4 and appendix).
        criterion: corrected_power
        where: {alpha: [0.05, 0.1]}
        of: {method: sieve}
        above: {method: [block, asymptotic]}
        tolerance: 0.1
      others_slightly_ahead:
        says: On average, the other two tests have more size-corrected power than the sieve test (section 4 and
          appendix).
        criterion: corrected_power
        of: {method: sieve}
        below: {method: [block, asymptotic]}
        averaged: true
  jumps:
    title: Against the size of the jump, at alpha = ${alpha}
    reps: 500
    axes:
      model: [far1_0.49]
      method: [sieve, block, asymptotic]
      jump: [0, 0.05, 0.1, 0.15, 0.2, 0.25]
    plot: {x: jump, series: method}

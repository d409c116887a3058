title: Coverage of Aue's prediction bands (Zhu and Politis, Table 2)
experiment: region_coverage
paper: regions
reading: matched
reps: 500
settings: {process: volterra, predictor: score_var, predictor.order: 1, method: aue, norm: band}
receivers: {components: predictor}
axes:
  n: [100, 200, 400]
  components: [2, 3, 4]
  level: [0.95]
criteria: [coverage, coverage_true]
rows: [level, criterion, components]
columns: [n]
figures: [published]
claims:
  too_low_at_small_n:
    says: At n = 100, the 95% bands of Aue et al. cover less than their level (section 7.2).
    criterion: coverage
    where: {n: 100, level: 0.95}
    at_most: 0.95
  coverage_rises:
    says: The coverage of the bands of Aue et al. rises with n (section 7.2).
    criterion: coverage
    rises_with: n

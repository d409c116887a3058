# What is known of why some of our cells differ from the published ones. Reports and docs/replication.md show it.
#
# studies, where   The cells to which an entry applies. `where` names values of the axes, and `criterion`.
# readings         By default printed, matched and authors.
# ours             If given, the entry applies only to an estimate that is `lower` or `higher` than the published one.
# cells            The same cells in words, for the manual.
# status           shown, supported, fitted or unknown. causes.py defines them.
# cause            What a report says. It must stand alone, and quote no figure of our reference results.
# tried            Further evidence, and what was ruled out. Only the manual shows it.

- studies: [bands_table1, bands_table2, bands_table3, bands_pm10]
  readings: [printed]
  where: {criterion: [coverage_pointwise, coverage_uniform, cpd_pointwise, cpd_uniform, interval_score]}
  cells: All tables, under `printed`
  status: fitted
  cause: >-
    The paper's numbers seem to come from other conventions than its text, such as centred errors and no refit on the
    pseudo-series. reading=matched has those that come closest.

- studies: [bands_table1, bands_table2]
  readings: [matched]
  where: {criterion: interval_score, n: [100, 200]}
  ours: lower
  cells: Tables 1 and 2, scores at small n, lower under `matched`
  status: shown
  cause: >-
    A public copy of the authors' code chooses the predictor's components as the R package far does, which raises the
    scores in small samples. reading=authors does the same.

- studies: [bands_table2]
  readings: [authors]
  where: {n: 100, criterion: [coverage_pointwise, coverage_uniform]}
  ours: lower
  cells: Table 2, coverages at n = 100, lower under `authors`
  status: unknown
  cause: >-
    The copy of the authors' code chooses the predictor's components again on each pseudo-series, which we leave out.
    That explains only about 0.006 of coverage.
  tried: >-
    Three other causes are refuted. They are m = p, as the copy has it, a new choice on whole pseudo-series, and a
    separate mean for the held-out curves (`own_mean`).

- studies: [bands_table1, bands_table2]
  readings: [matched, authors]
  where: {criterion: [cpd_pointwise, cpd_uniform]}
  cells: Tables 1 and 2, CPDs
  status: unknown
  cause: A CPD is a small distance from the level, so a slight shift in coverage changes it by a large share.

- studies: [bands_table3]
  where: {method: aue}
  cells: Table 3, the bands of Aue et al.
  status: supported
  cause: >-
    A public copy of the authors' code finds a band's width by Brent's minimiser on a step function, which often ends at
    its upper limit. reading=brent then covers too much, as the paper's column does, but its scores are far higher.
  tried: Fewer in-sample errors (`late_start`) move the cells the wrong way.

- studies: [bands_table3]
  readings: [matched, authors]
  where: {method: sieve}
  cells: Table 3, the sieve bootstrap
  status: unknown
  cause: >-
    This table may have refitted the predictor on each pseudo-series (reading=refit), and may rest on fewer replications
    than Tables 1 and 2.
  tried: >-
    With 40 independent test curves, a uniform CPD cannot average much under 0.027 at the published coverage of 0.949.
    The published CPD is 0.0154.

- studies: [bands_pm10]
  where: {horizon: 2}
  cells: Table 4, two days ahead
  status: supported
  cause: >-
    The published coverages at this horizon are fractions of 121 forecasts, and not of the 59 that the text names. That
    longer period (reading=long_test) gives the scores, but not the coverage at 80%.

- studies: [bands_pm10]
  where: {predictor: kernel, criterion: rmse}
  cells: PM10, the kernel predictor's RMSE
  status: unknown
  cause: The paper may have used another bandwidth, or its 2.054 may be a mean square, whose root is 1.433.

- studies: [regions_table1]
  readings: [printed, matched]
  where: {residuals: fitted}
  ours: lower
  cells: Table 1, fitted residuals
  status: supported
  cause: >-
    Ferraty's public kernel routine returns leave-one-out values under the name of fitted ones. reading=authors does the
    same, and closes most of the gap.
  tried: >-
    The published cells for the two kinds of residuals differ by only 0.002 on average. A larger bandwidth
    (`wide_kernel`) does not help.

- studies: [regions_table2]
  ours: higher
  cells: Table 2, where we cover more
  status: fitted
  cause: >-
    The paper may have used symmetric bands, with in-sample errors from curve 60 on (reading=fixed_origin). We chose
    that origin at n = 100, and it does not make the cells at larger n agree.
  tried: Errors from the last fifth of the curves alone (`late_start`) are refuted.

- studies: [cusum_table1, cusum_table2, cusum_table3, cusum_table4, cusum_table5]
  readings: [printed]
  where: {model: [far1_0.245, far1_0.49, far1_-0.49, far1_nongaussian]}
  cells: FAR(1) models, under `printed`
  status: fitted
  cause: >-
    The paper's numbers fit the kernel C·min(s, t) better than the C·s·t of its text. reading=matched uses the former.

- studies: [cusum_table5]
  readings: [printed]
  where: {model: [fma1_fast, fma1_slow]}
  cells: Table 5, FMA(1) models, under `printed`
  status: fitted
  cause: >-
    The published powers fit better if the scales of the FMA(1) are standard deviations, and not variances as in the
    text. reading=matched takes them so.

- studies: [cusum_table5]
  readings: [matched, authors]
  where: {model: [fma1_fast, fma1_slow]}
  cells: Table 5, FMA(1) models
  status: fitted
  cause: >-
    The paper's operator may be scaled by its Frobenius norm, as in the R package fChange, and not by its spectral norm.
    reading=frobenius does so. It was the best of five variants that we tried.
  tried: That variant gives the noise the standard deviations 1/i, and the operator's entries the variances (ij)^−γ.

- studies: [cusum_table2]
  where: {model: fma1_fast, method: sieve}
  ours: lower
  cells: Table 2, the sieve test on the FMA(1) with fast decay
  status: unknown
  cause: It may be chance. The paper itself singles out this high size, which it finds at neither n = 50 nor n = 200.

- studies: [arh_table1, arh_table4, arh_table9]
  cells: Tables 1, 4 and 9, the diagonal framework
  status: unknown
  cause: >-
    These rates swing with the constants c1 and c2, which the review does not give. Its wavelet smoothing may differ
    from ours too.
  tried: We swept c₁ and c₂. Table 4 does not identify them.

- studies: [arh_table5, arh_table11]
  ours: lower
  cells: Tables 5 and 11, pseudo-diagonal, where our rates are lower
  status: supported
  cause: >-
    The review's curves seem to have a larger scale than ours, since c1=4 lifts our rates past the published ones. Its
    source is unknown. The printed covariance is not a valid one, and the review may have repaired it in another way.
  tried: "`c1=4` lifts scenario 17 to 0.39, where the published rates average 0.15."

- studies: [arh_table6, arh_table13, arh_table14]
  ours: lower
  cells: Tables 6, 13 and 14, non-diagonal, where our rates are lower
  status: unknown
  cause: >-
    The process as we read it cannot give the published rates, because its errors stay far below the curve ξ. The
    review's process or its ξ must differ from ours.
  tried: "`c1=4` and `error=full` change nothing."

- studies: [arh_table10, arh_table12]
  ours: higher
  cells: Tables 10 and 12, where our rates are higher
  status: unknown
  cause: The review may have scaled the distances between curves otherwise, or measured the error on fewer components.
  tried: >-
    In Table 10, no bandwidth from 0.05 to 2 brings the kernel predictor's rate well below one half, and no penalty from
    10⁻⁸ to 10⁻² gives the spline's published rates.

# For the reference page: the paper behind each name, and examples for the names that `entries.KINDS` does not cover.
sources:
  Paparoditis and Shang: SieveBands SieveBootstrap BootstrapErrors Bands bands_model select_predictor Selection select_order
  Zhu and Politis: KernelPredictor ResidualBands ResidualBootstrap prediction_region Region regions_model
  Paparoditis, Wegner and Wendler: SieveTest cusum Cusum cusum_model MeanShift SquaredBridges
  Álvarez-Liébana's review: >
    ARHD ARMAH MAH BayesianDiagonal Diagonal KnownDiagonal Resolvent FourierSieve OUPredictor SpatialFAR SpectralARH
    DerivativeARH OrnsteinUhlenbeck RandomCoefficientARH SpatialARH
  Bosq (2000): FAR Bosq ARHp
  Aue, Dubart Norinho and Hörmann (2015): ScoreVAR AueBands
  Aue, Rice and Sönmez (2018): AsymptoticTest change_interval
  Aue and Klepsch (2017): FourierFMA
  Sharipov, Tewes and Wendler (2016): BlockTest
  Rice and Shang (2017): plug_in_bandwidth long_run_covariance
  Gneiting and Raftery (2007): interval_score score_bands
  Guillas (2001): Guillas
  Guillas (2002): SwitchingARH SwitchingFAR
  Damon and Guillas (2002): ARHX ExogenousARH
  Soltani and Hashemi (2011): PeriodicARH PeriodicFAR
  Antoniadis and Sapatinas (2003): WaveletARH
  Besse, Cardot and Stephenson (2000): PenalizedSpline
  Kargin and Onatski (2008): PredictiveFactors
  Hyndman and Ullah (2007): HyndmanUllah
  Hyndman and Shang (2009): UnivariateScores PLS
  Hyndman and Shang (2010): outlying_curves rainbow_plot
  Sun and Genton (2011): boxplot Boxplot functional_boxplot
  Hörmann, Kidziński and Hallin (2015): dynamic_fpca DynamicFPCA DynamicComponents
  Gibbs and Candès (2021), for the levels: AdaptiveBands
  Gabrys and Kokoszka (2007): IndependenceTest
  Kokoszka, Rice and Shang (2017): WhiteNoiseTest autocorrelation Autocorrelation
  Kokoszka and Reimherr (2013): OrderTest order_by_tests
  Horváth, Kokoszka and Rice (2014): StationarityTest
  Horváth, Hušková and Kokoszka (2010): OperatorStabilityTest
  Hansen, Lunde and Nason (2011), for the confidence sets: benchmark Leaderboard

examples:
  run: |
    results = ftslab.run("cusum_table4", n=50, boot=50, reps=2, jobs=1, out="sizes", progress=False)
    results.summary()[["criterion", "estimate", "se"]].head(2)
  Results: |
    results = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands", progress=False)
    isinstance(results, ftslab.Results), results.figures, len(results.to_frame())
  open_results: |
    ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands", progress=False)
    ftslab.open_results("bands").summary().shape
  merge_results: |
    for part in (1, 2):
        ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, shard=f"{part}/2", out=f"part{part}", progress=False)
    ftslab.merge_results("part1", "part2", out="whole").summary()["reps"].max()
  replay: |
    ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands", progress=False)
    ftslab.replay("bands", "bands_table2/n=30/level=0.8", rep=1)["width"]
  benchmark: |
    board = ftslab.benchmark(task="unit_root", predictor="drift", reps=2, jobs=1, out="board", progress=False)
    board.to_frame()[["task", "predictor", "status"]]
  Leaderboard: |
    board = ftslab.benchmark(task="unit_root", predictor="drift", reps=2, jobs=1, out="board", progress=False)
    isinstance(board, ftslab.Leaderboard), board.directory.name
  Experiment: |
    from dataclasses import dataclass

    @dataclass(frozen=True, kw_only=True)
    class Size(ftslab.Experiment):
        process: ftslab.Process
        n: int = 20

        def run(self, draw):
            return {"square": np.mean(draw.series(self.process, self.n).values ** 2)}

    ftslab.run(Size, process="independent", reps=5, jobs=1, out="size", progress=False).summary()["estimate"][0]
  Draw: |
    draw = ftslab.Draw(seed=1, stream="0", rep=0)  # in a study, the engine makes it
    draw.series(ftslab.bands_model(), 20), draw.method_rng().integers(100)
  Outcome: ftslab.Outcome(np.array([0, 1, 1, 1]), kind="rate")
  read_curves: ftslab.read_curves(curves.values, domain=[0, 0.5]).curves
  Dataset: |
    data = ftslab.read_curves(curves)
    isinstance(data, ftslab.Dataset), data.curves, data.labels[:2]
  forecast: ftslab.forecast(curves, levels=0.8).to_frame()[["point", "forecast", "lower", "upper"]].tail(2)
  Forecast: |
    made = ftslab.forecast(curves, predictor="far", boot=50)
    isinstance(made, ftslab.Forecast), made.tuning
  evaluate: |
    results = ftslab.evaluate(curves, predictor="far", method="aue", test_share=0.05, jobs=1, progress=False)
    results.summary().query("criterion == 'mse'")["estimate"].max()
  changepoint: ftslab.changepoint(curves, boot=200).p_value
  ChangePoint: |
    found = ftslab.changepoint(curves.values + 3 * (np.arange(60) >= 40)[:, None], boot=200)
    isinstance(found, ftslab.ChangePoint), found.index
  diagnose: ftslab.diagnose(curves).order
  Diagnosis: |
    found = ftslab.diagnose(curves)
    isinstance(found, ftslab.Diagnosis), found.stationarity.p_value
  rainbow_plot: ftslab.rainbow_plot(curves)
  functional_boxplot: ftslab.functional_boxplot(curves)

  Curves: ftslab.Curves(np.eye(3), grid=[1, 2, 5], times=[2020, 2021, 2022]).weights
  as_curves: ftslab.as_curves(np.ones((10, 4)))
  InputError: |
    try:
        ftslab.FAR(order=0)
    except ftslab.InputError as error:
        message = str(error)
    message
  fpca: ftslab.fpca(curves).eigenvalues[:3]
  FPCA: |
    pca = ftslab.fpca(curves)
    isinstance(pca, ftslab.FPCA), pca.components_for(0.95), pca.project(curves.values[-1], 2)
  dynamic_fpca: ftslab.dynamic_fpca(curves, components=2).shares
  DynamicFPCA: |
    found = ftslab.dynamic_fpca(curves, components=2, lags=3)
    isinstance(found, ftslab.DynamicFPCA), found.loadings.shape
  autocorrelation: ftslab.autocorrelation(curves, lags=3).values
  Autocorrelation: |
    acf = ftslab.autocorrelation(curves, lags=3)
    isinstance(acf, ftslab.Autocorrelation), acf.values > acf.bound
  boxplot: ftslab.boxplot(curves).outliers
  Boxplot: |
    found = ftslab.boxplot(curves)
    isinstance(found, ftslab.Boxplot), found.box.shape
  outlying_curves: ftslab.outlying_curves(curves.values + 10 * (np.arange(60) == 7)[:, None])
  order_by_tests: ftslab.order_by_tests(curves)
  long_run_covariance: ftslab.long_run_covariance(curves, bandwidth=4).shape
  plug_in_bandwidth: ftslab.plug_in_bandwidth(curves)
  fit_var: ftslab.fit_var(ftslab.fpca(curves).scores[:, :2], order=1).coefficients
  VAR: |
    fit = ftslab.fit_var(ftslab.fpca(curves).scores[:, :2], order=2)
    isinstance(fit, ftslab.VAR), fit.residuals.shape
  select_order: ftslab.select_order(ftslab.fpca(curves).scores[:, :2], max_order=4)
  cusum: ftslab.cusum(curves)
  Cusum: |
    found = ftslab.cusum(curves)
    isinstance(found, ftslab.Cusum), found.index, found.change.shape
  ChangeTest: ftslab.ChangeTest.from_null(ftslab.cusum(curves), null=np.linspace(0, 2, 99), tuning={})
  change_interval: ftslab.change_interval(curves.values + 2 * (np.arange(60) >= 40)[:, None])
  Bands: ftslab.Bands.from_errors(curves.mean, curves.values - curves.mean, levels=[0.8])
  BootstrapErrors: ftslab.BootstrapErrors(curves.mean, curves.values - curves.mean, tuning={}).mse[-3:]
  interval_score: ftslab.interval_score(np.zeros(2), np.ones(2), np.array([0.5, 2.0]), level=0.8)
  score_bands: |
    bands = ftslab.AueBands().bands(curves.head(59), ftslab.FAR(), levels=[0.8, 0.95])
    ftslab.score_bands(bands, curves.values[59])["interval_score"]
  prediction_region: |
    sample = ftslab.ResidualBootstrap().errors(curves, ftslab.KernelPredictor(), rng=1)
    ftslab.prediction_region(curves, sample, level=0.9, norm="sup").radius
  Region: |
    region = ftslab.prediction_region(curves, ftslab.SieveBootstrap().errors(curves, ftslab.Mean(), rng=1))
    isinstance(region, ftslab.Region), region.center.shape, region.radius
  select_predictor: 'ftslab.select_predictor(curves, {"far": ftslab.FAR(), "mean": ftslab.Mean()}, rng=1)'
  Selection: |
    found = ftslab.select_predictor(curves, {"far": ftslab.FAR(), "mean": ftslab.Mean()}, rng=1)
    isinstance(found, ftslab.Selection), found.best

  bands_model: ftslab.bands_model(b=0.4, c=0.8).sample(50, rng=0)
  cusum_model: ftslab.cusum_model(scale=0.49).sample(50, rng=0)
  regions_model: ftslab.regions_model().sample(50, rng=0)
  IntegralOperator: ftslab.IntegralOperator("minimum", scale=0.5).matrix(3)
  FARMA: ftslab.FARMA(ar=[ftslab.IntegralOperator("minimum", 0.5)], ma=[0.3]).sample(50, rng=0)
  MeanShift: ftslab.MeanShift(ftslab.cusum_model(), jump=0.5).sample(50, rng=0)
  Seasonal: ftslab.Seasonal(ftslab.bands_model(), cycle=7).sample(50, rng=0)
  Trending: ftslab.Trending(ftslab.bands_model(), slope=0.1).sample(50, rng=0)
  UnitRoot: ftslab.UnitRoot(ftslab.bands_model()).sample(50, rng=0)

  Adjusted: ftslab.Adjusted(ftslab.FAR(), season=7, trend="difference").fit(curves).predict(curves, 1)[-3:]
  ARHX: |
    known = ftslab.ExogenousARH(points=32).sample(61, rng=0).looking_ahead(1).head(60)
    ftslab.ARHX().fit(known).predict(known, 1)[-3:]
  SwitchingFAR: |
    known = ftslab.SwitchingARH(points=32, observed=True).sample(61, rng=0).looking_ahead(1).head(60)
    ftslab.SwitchingFAR().fit(known).predict(known, 1)[-3:]
  ResidualBands: ftslab.ResidualBands().bands(curves, ftslab.KernelPredictor(), levels=[0.9], rng=1)
  ResidualBootstrap: ftslab.ResidualBootstrap().errors(curves, ftslab.KernelPredictor(), rng=1)
  AdjustedTest: ftslab.AdjustedTest(ftslab.BlockTest(), season=7).test(curves, rng=1)
  BinarySegmentation: |
    steps = curves.values + 4 * (np.arange(60) // 20)[:, None]
    ftslab.BinarySegmentation(ftslab.SieveTest()).test(steps, rng=1).changes
  SignTest: ftslab.SignTest(ftslab.BlockTest()).test(curves, rng=1)

  Process: |
    class Noise:  # a Process
        def sample(self, n, rng):
            return ftslab.Curves(rng.normal(size=(n, 10)))

    ftslab.UnitRoot(Noise()).sample(20, rng=0)
  KnownProcess: |
    process = ftslab.bands_model(points=32)  # a KnownProcess
    process.conditional_mean(curves).shape, process.noise(5, np.random.default_rng(0)).shape
  Predictor: &median |
    class Median:  # a Predictor, and its own Fit
        def fit(self, curves):
            self.median = np.median(curves.values, axis=0)
            return self

        def predict(self, history, horizon):
            return self.median

    ftslab.ConformalBands().bands(curves, Median(), levels=[0.8])
  Fit: *median
  DescribedFit: |
    fit = ftslab.ScoreVAR().fit(curves)  # a DescribedFit
    fit.lags, fit.parameters, fit.tuning
  Refittable: |
    fit = ftslab.Drift().fit(curves)  # a Refittable
    fit.refit_many(np.stack([curves.values, -curves.values]), curves, 1).shape
  BandMethod: |
    class InSample:  # a BandMethod
        def bands(self, curves, predictor, levels, horizon, rng):
            forecast = predictor.fit(curves).predict(curves, horizon)
            return ftslab.Bands.from_errors(forecast, curves.values - curves.mean, levels)

    InSample().bands(curves, ftslab.Mean(), [0.8], 1, None)
  ErrorBootstrap: |
    bootstrap = ftslab.SieveBootstrap(boot=100)  # an ErrorBootstrap
    bootstrap.errors(curves, ftslab.FAR(), 1, 0)
  ChangePointTest: |
    class Permutation:  # a ChangePointTest
        def test(self, curves, rng):
            null = [ftslab.cusum(rng.permutation(curves.values)).statistic for _ in range(99)]
            return ftslab.ChangeTest.from_null(ftslab.cusum(curves), np.array(null), {})

    Permutation().test(curves, np.random.default_rng(1))
  Component: |
    method = ftslab.SieveBands(m=2)  # a Component
    method.unused(), method.memory(100, 101)
  Selective: |
    try:
        ftslab.ConformalBands().check_levels(20, [0.99])  # a Selective method
    except ftslab.InputError as error:
        message = str(error)
    message

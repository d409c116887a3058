from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim import FAR, Curves, InputError, KernelPredictor, ResidualBootstrap
from sim.bands.quantiles import column_quantiles, studentise
from sim.bands.regions import NORMS, measure
from sim.bands.result import modulation
from sim.compiled import uncompiled
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.resolve import YOU, Setting, resolve
from tests.conftest import plain_predictors
from tests.reference import regions as plain

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)
METHODS = {
    "sieve": sim.SieveBands(boot=20),
    "aue": sim.AueBands(),
    "conformal": sim.ConformalBands(),
    "adaptive": sim.AdaptiveBands(),
    "residual": sim.ResidualBands(boot=20),
}
EDGES = ("forecast", "pointwise_lower", "pointwise_upper", "lower", "upper")


def configured(name):
    """The predictor behind `predictor=NAME`."""
    config = resolve(lambda predictor: [predictor], [Setting("predictor", "predictor", name, YOU)], Catalog())
    predictor = Builder().build(config)[0][0]
    return replace(predictor, components=2) if name.startswith("hyndman") else predictor  # each score is slow to fit


def moved(predictor, scale):
    """A fixed bandwidth has the unit of the data."""
    if not isinstance(getattr(predictor, "bandwidth", ""), float):
        return predictor
    return KernelPredictor(**vars(predictor) | {"bandwidth": predictor.bandwidth * scale**predictor.distance_power})


@pytest.mark.parametrize(
    ("predictor", "method"),
    [
        (name, method)
        for name in plain_predictors()
        for method in METHODS
        if (method != "residual" or ("kernel" in name and name != "kernel_smoothed"))
        and name not in ("arhx", "switching")  # they need covariates
        and (
            method == "conformal" or not name.startswith(("hyndman", "kernel_0", "kernel_1", "average", "fpls"))
        )  # slow, or alike
    ],
)
def test_a_shift_and_a_rescaling_carry_over_to_the_bands(predictor, method):
    predictor, shift, scale = configured(predictor), 100 * np.sin(7 * CURVES.grid), 32.0
    before = METHODS[method].bands(CURVES, predictor, [0.5, 0.9], 2, 1)
    after = METHODS[method].bands(Curves(shift + scale * CURVES.values), moved(predictor, scale), [0.5, 0.9], 2, 1)
    for edge in EDGES:
        assert (getattr(after, edge) - shift) / scale == pytest.approx(getattr(before, edge), abs=2e-4)
    assert (before.lower[1] <= before.lower[0]).all()
    assert (before.lower[0, 1:] < before.upper[0, 1:]).all()


@pytest.mark.parametrize(
    ("method", "predictor"),
    [
        (sim.SieveBands(boot=200, p=1), FAR(components=2)),
        (sim.AueBands(), FAR(components=2)),
        (sim.ConformalBands(), FAR(components=2)),
        (sim.ResidualBands(boot=200, residuals="predictive"), KernelPredictor(bandwidth=0.5)),
    ],
)
def test_coverage_is_nominal(method, predictor):
    """Each band meets 200 true futures. Its bias is of the order 1/n; 3/n is allowed besides the sampling error."""
    n, reps, process, rng = 200, 80, sim.cusum_model(points=9, burn_in=20), np.random.default_rng(0)
    coverages = []
    for _ in range(reps):
        curves = process.sample(n, rng)
        bands = method.bands(curves, predictor, [0.8], 1, rng)
        futures = (process.conditional_mean(curves) + process.noise(200, rng))[:, 1:-1]
        pointwise = (bands.pointwise_lower[:, 1:-1] <= futures) & (futures <= bands.pointwise_upper[:, 1:-1])
        uniform = ((bands.lower[:, 1:-1] <= futures) & (futures <= bands.upper[:, 1:-1])).all(axis=1)
        coverages.append([pointwise.mean(), uniform.mean()])
    gaps, errors = np.abs(np.mean(coverages, axis=0) - 0.8), np.std(coverages, axis=0) / np.sqrt(reps)
    assert (gaps < 4 * errors + 3 / n).all(), (gaps, errors)


class OwnFit:
    def fit(self, curves):
        self.mean = curves.mean
        return self

    def predict(self, history, horizon):
        return self.mean


@pytest.mark.parametrize("method", ["sieve", "aue", "conformal"])
def test_a_predictor_may_be_its_own_fit(method):
    own, shipped = (METHODS[method].bands(CURVES, each, [0.8], 1, 0) for each in (OwnFit(), sim.Mean()))
    assert own.upper == pytest.approx(shipped.upper)


def test_aue_band_encloses_the_nominal_share_of_its_own_error_curves():
    curves = sim.bands_model(points=16).sample(250, 0)
    bands, fit = sim.AueBands().bands(curves, FAR(), [0.8]), FAR().fit(curves)
    shifted = bands.forecast + curves.values[50:] - fit.rolling_forecasts(50, 1)
    inside = ((bands.lower - 1e-9 <= shifted) & (shifted <= bands.upper + 1e-9)).all(axis=1)
    assert inside.sum() in (160, 161)


@pytest.mark.parametrize("residuals", ["fitted", "predictive"])
def test_region_bootstrap_matches_the_plain_twin(residuals):
    curves = sim.regions_model(points=30).sample(60, 0)
    fit = KernelPredictor(kernel="quadratic", semimetric="pca", bandwidth=0.3).fit(curves)
    fast = ResidualBootstrap(residuals=residuals, oversmoothing=1.5, boot=30).roots(fit, rng=4).errors
    slow = plain.predictive_roots(curves, 0.3, 0.45, 4, residuals == "predictive", 30, np.random.default_rng(4))
    assert fast == pytest.approx(slow, abs=1e-10)


def test_regions_cover_true_futures_in_every_norm():
    n, reps, process, rng = 200, 40, sim.regions_model(points=20), np.random.default_rng(0)
    coverages = []
    for _ in range(reps):
        curves = process.sample(n, rng)
        predictor = KernelPredictor(kernel="quadratic", semimetric="pca", bandwidth=0.5)
        sample = ResidualBootstrap(residuals="predictive", boot=400).errors(curves, predictor, 1, rng)
        futures = process.conditional_mean(curves) + process.noise(300, rng)
        coverages.append([sim.prediction_region(curves, sample, 0.9, norm).contains(futures).mean() for norm in NORMS])
    assert (np.abs(np.mean(coverages, axis=0) - 0.9) < 4 * np.std(coverages, axis=0) / np.sqrt(reps) + 3 / n).all()


def test_methods_refuse_what_they_cannot_do():
    with pytest.raises(InputError, match="predictor=kernel"):
        sim.ResidualBands().bands(CURVES, FAR())
    with pytest.raises(InputError, match="no curve has a neighbour"):
        sim.ResidualBands().bands(CURVES, KernelPredictor(bandwidth=1e-9))
    with pytest.raises(InputError, match="needs 99 calibration curves"):
        sim.ConformalBands().bands(CURVES, FAR(), [0.99])
    with pytest.raises(InputError, match="needs at least"):
        sim.AueBands().bands(CURVES.head(7), FAR())


def test_criteria_on_a_worked_example():
    one = np.ones((1, 4))
    bands = sim.Bands((0.8,), np.zeros(4), -one, one, -2 * one, 2 * one)
    scores = {name: float(value[0]) for name, value in sim.score_bands(bands, np.array([0, 0.5, 1.5, -1])).items()}
    expected = {"coverage_pointwise": 0.75, "coverage_uniform": 1, "interval_score": 2 + 10 * 0.5 / 4}
    assert scores == pytest.approx(expected | {"width": 2, "width_uniform": 4, "mse": 3.5 / 4})


@given(st.floats(-3, 3), st.floats(0, 3))
def test_no_interval_scores_better_than_the_central_quantiles(lower, width):
    sample = np.linspace(-1, 1, 2001)
    assert (
        sim.interval_score(-0.8, 0.8, sample, 0.8).mean()
        <= sim.interval_score(lower, lower + width, sample, 0.8).mean() + 1e-9
    )


@pytest.mark.parametrize("horizon", [1, 3])
def test_conformal_bands_are_order_statistics_of_the_errors_at_that_horizon(horizon):
    x = CURVES.values[:, 1:]
    bands, errors = sim.ConformalBands().bands(x, sim.LastCurve(), [0.8], horizon), x[horizon:] - x[:-horizon]
    spread, held = errors[:-25].std(axis=0, ddof=1), np.abs(errors[-25:])
    assert bands.pointwise_upper[0] - x[-1] == pytest.approx(np.sort(held, axis=0)[20])
    assert bands.upper[0] - x[-1] == pytest.approx(np.sort((held / spread).max(axis=1))[20] * spread)


def test_aue_starts_once_a_fit_has_two_curves_for_each_coefficient():
    bands = sim.AueBands(start=0.01).bands(CURVES, sim.ScoreVAR(components=3, order=2))
    assert bands.tuning["first_origin"] == 2 + 2 * 6 + 1


def test_conformal_rank_counts_the_new_curve_too():
    steps = np.tile(np.arange(1.0, 11), 2)
    bands = sim.ConformalBands().bands(np.cumsum(steps)[:, None], sim.LastCurve(), [0.8])
    assert bands.pointwise_upper[0, 0] - bands.forecast[0] == 9


def test_norms_on_a_worked_example():
    curves = Curves(np.outer([3, -3, 0, 0], [1, 1, -1, -1]) + np.outer([0, 0, 1, -1], [1, -1, 1, -1]))
    sizes = [float(measure(np.array([1.0, 2, -5, 0]), norm, curves)) for norm in NORMS]
    assert sizes == pytest.approx([2, 7.5**0.5, 5, 2, 2])


def test_predictors_are_selected_on_the_same_futures():
    selection = sim.select_predictor(CURVES, {"one": FAR(), "other": FAR()}, sim.SieveBootstrap(boot=20), rng=0)
    assert selection.rmse["one"] == selection.rmse["other"]


def test_estimation_errors_in_a_direction_are_inner_products():
    fit, bootstrap = KernelPredictor(bandwidth=1.0).fit(CURVES), ResidualBootstrap(boot=5)
    whole = bootstrap.estimation_errors(fit, CURVES, 0)
    assert bootstrap.estimation_errors(fit, CURVES, 0, np.ones(16)) == pytest.approx(whole.mean(axis=1))


def test_rounding_at_a_point_without_width_is_no_miss():
    def coverage(error):
        edges = [np.array([[error, side]]) for side in (-1.0, 2.0)]
        bands = sim.Bands((0.8,), np.array([error, 0]), *edges, *edges)
        return sim.score_bands(bands, np.array([0.0, 1.0]))["coverage_uniform"][0]

    assert (coverage(3e-18), coverage(1e-9)) == (1, 0)


@given(st.integers(0, 100), st.sampled_from(["normal", "ties", "outliers", "constant"]), st.booleans())
def test_compiled_quantiles_are_the_very_numbers_of_numpy(seed, kind, signed):
    import numba  # noqa: F401 (only then are the compiled loops used)

    rng = np.random.default_rng(seed)
    errors = rng.standard_cauchy((500, 41)) if kind == "outliers" else rng.normal(3, 1, (500, 41))
    errors = errors.round() if kind == "ties" else errors * (kind != "constant")
    inverse, shares = rng.uniform(0, 2, 41), np.array([0, *rng.uniform(size=3), 0.5, 0.501, 0.9999])
    sample, largest = studentise(errors, inverse, signed)
    quantiles = column_quantiles(sample, shares)
    with uncompiled():
        plain_sample, plain_largest = studentise(errors, inverse, signed)
        assert (quantiles == column_quantiles(sample, shares)).all()
    assert (sample == plain_sample).all() and (largest == plain_largest).all()
    assert np.allclose(quantiles, np.quantile(sample, shares, axis=0), rtol=1e-5, atol=1e-6)


def test_the_spread_keeps_its_digits_beside_a_large_mean():
    errors = np.random.default_rng(0).normal(size=(200, 3)) * [1, 2, 0]
    assert modulation(errors + 1e4)[0] == pytest.approx(errors.std(axis=0, ddof=1), rel=1e-9)


def test_aues_band_is_the_tightest_that_holds_its_share_of_the_past_errors():
    curves, levels = sim.bands_model(points=11).sample(101, 0), np.arange(50, 100) / 100
    bands = sim.AueBands().bands(curves, sim.LastCurve(), levels)
    errors = np.diff(curves.values, axis=0)[bands.tuning["first_origin"] - 1 :, None]
    below, above = bands.lower - bands.forecast - 1e-12, bands.upper - bands.forecast + 1e-12
    held = ((below <= errors) & (errors <= above)).all(axis=2).sum(axis=0)
    assert set(held - np.ceil(levels * len(errors) - 1e-9)) == {0, 1}  # a step may add a curve on each side

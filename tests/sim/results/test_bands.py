import numpy as np
import pytest

import sim
from sim import FAR, Curves, InputError, KernelPredictor
from tests.conftest import plain_predictors
from tests.sim.helpers import configured

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)


METHODS = {
    "sieve": sim.SieveBands(boot=20),
    "aue": sim.AueBands(),
    "conformal": sim.ConformalBands(),
    "adaptive": sim.AdaptiveBands(),
    "residual": sim.ResidualBands(boot=20),
}


EDGES = ("forecast", "pointwise_lower", "pointwise_upper", "lower", "upper")


def moved(predictor, scale):
    """A fixed bandwidth has the unit of the data."""
    if not isinstance(getattr(predictor, "bandwidth", ""), float):
        return predictor
    return KernelPredictor(**vars(predictor) | {"bandwidth": predictor.bandwidth * scale**predictor.distance_power})


class OwnFit:
    def fit(self, curves):
        self.mean = curves.mean
        return self

    def predict(self, history, horizon):
        return self.mean


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.parametrize("method", ["sieve", "aue", "conformal"])
def test_a_predictor_may_be_its_own_fit(method):
    own, shipped = (METHODS[method].bands(CURVES, each, [0.8], 1, 0) for each in (OwnFit(), sim.Mean()))
    assert own.upper == pytest.approx(shipped.upper)


def test_methods_refuse_what_they_cannot_do():
    with pytest.raises(InputError, match="for the kernel predictor only"):
        sim.ResidualBands().bands(CURVES, FAR())
    with pytest.raises(InputError, match="no curve has a neighbour"):
        sim.ResidualBands().bands(CURVES, KernelPredictor(bandwidth=1e-9))
    with pytest.raises(InputError, match="needs 99 calibration curves"):
        sim.ConformalBands().bands(CURVES, FAR(), [0.99])
    with pytest.raises(InputError, match="needs at least"):
        sim.AueBands().bands(CURVES.head(7), FAR())


@pytest.mark.parametrize("level", [95, -0.1, np.nan])
def test_bands_from_errors_refuse_a_level_that_is_no_probability(level):
    with pytest.raises(InputError, match="between 0 and 1"):
        sim.Bands.from_errors(CURVES.mean, CURVES.values - CURVES.mean, [0.8, level])

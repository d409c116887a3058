import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import sim
from studies import read_curves
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.resolve import resolve
from studies.config.settings import YOU, KeySetting
from tests.conftest import plain_predictors

EVEN = np.linspace(0, 1, 41)


def built(kind, name):
    def holder(predictor=None, method=None):
        return predictor or method

    holder.method_groups = ("method/changepoint",)
    return Builder().build(resolve(holder, [KeySetting(kind, kind, name, YOU)], Catalog()))[0]


def on_two_grids(seed, is_left):
    """The same curves on the even grid and with four times the points in one half, and the points they share."""
    rng = np.random.default_rng(seed)
    scores = lfilter([1], [1, -0.6], rng.normal(size=(120, 4)), axis=0) * [1, 0.6, 0.25, 0.1]
    fine = np.linspace(0, 1, 161)
    is_shared = np.arange(161) % 4 == 0
    is_kept = is_shared | ((fine < 0.5) == is_left)
    covariates = {"z": rng.integers(2, size=122)}

    def curves(grid):
        basis = np.cos(np.pi * np.outer(np.arange(4), grid) + np.arange(4)[:, None])
        return sim.Curves(scores @ basis, grid, covariates=covariates)

    return curves(EVEN), curves(fine[is_kept]), is_shared[is_kept]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in plain_predictors() if name != "average"])  # its parts are here
@settings(max_examples=2)
@given(seed=st.integers(0, 1000), is_left=st.booleans())
def test_a_forecast(name, seed, is_left):
    even, dense, shared = on_two_grids(seed, is_left)
    predictor = built("predictor", name)
    if isinstance(predictor, sim.SignalRegression):
        # Its knots follow the points, so only a fit that neither truncates nor penalises is free of the grid.
        predictor = sim.SignalRegression(directions=predictor.directions, components=4, penalty=1e-8)
    first = predictor.fit(even).predict(even, 1)
    second = predictor.fit(dense).predict(dense, 1)[shared]
    assert even.norm(first - second) < 0.08 * np.sqrt(np.mean(even.norm(even.values - even.mean) ** 2))


@pytest.mark.slow
@pytest.mark.parametrize("name", Catalog().names("method/changepoint"))
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), is_left=st.booleans())
def test_a_test(name, seed, is_left):
    even, dense, _ = on_two_grids(seed, is_left)
    first, second = (built("method", name).test(curves, rng=1) for curves in (even, dense))
    assert second.statistic == pytest.approx(first.statistic, rel=0.06, abs=0.01)
    assert second.p_value == pytest.approx(first.p_value, abs=0.06)


def test_the_rate_of_an_ornstein_uhlenbeck_path_does_not_depend_on_the_grid():
    path = sim.OrnsteinUhlenbeck(theta=2, points=100).sample(400, 0)
    kept = np.r_[0:50, 59:100:10]
    fit = sim.OUPredictor().fit(sim.Curves(path.values[:, kept], path.grid[kept]))
    assert fit.theta == pytest.approx(2, abs=3 * np.sqrt(2 * 2 / 400))
    assert fit.elapsed == pytest.approx(path.grid[kept])


def test_arhd_does_not_lose_the_level_to_the_derivative_at_short_maturities(real_data):
    curves = read_curves(real_data("series/us_yield.csv")).curves
    fit = sim.ARHD().fit(curves.head(584))
    errors = [curves.values[t] - fit.predict(curves.head(t)) for t in range(584, 730)]
    assert np.sqrt(np.mean(np.square(errors))) < 0.4

from dataclasses import replace

import numpy as np
import pytest

import sim
import studies
from tests.sim.helpers import process


def swelling(n, rng):
    curves = process().sample(n, rng)
    return curves.with_values(curves.values * np.exp(sim.ARFIMA(ar=0.9, scale=0.3).simulate(n, rng))[:, None])


_SWITCH = sim.Change(process(), process(scale=2.5)).sample


# With a bandwidth, the tests that have two calibrations use the kernel estimate alone, whose level is nearly exact.
_BANDWIDTH = 200**0.2
CASES = [
    (sim.KPSSTest(bandwidth=_BANDWIDTH), process(ar=0.3).sample, process(d=1).sample),
    (sim.SpectralTest(), process().sample, process(ar=0.5).sample),
    (sim.HeteroscedasticityTest(boot=99), process().sample, swelling),
    (sim.MemoryTest(), process().sample, process(d=0.49).sample),
    (sim.CommonTrendsTest(), process(d=1).sample, process().sample),
    (sim.CovarianceTest(boot=99, bandwidth=_BANDWIDTH), process(ar=0.3).sample, _SWITCH),
    (sim.TraceTest(boot=99, bandwidth=_BANDWIDTH), process(ar=0.3).sample, _SWITCH),
    (sim.EigenvalueTest(boot=99, bandwidth=_BANDWIDTH), process(ar=0.3).sample, _SWITCH),
]


NAMES = [type(case[0]).__name__ for case in CASES]


@pytest.mark.slow
@pytest.mark.parametrize(("method", "null", "alternative"), CASES, ids=NAMES)
def test_the_level_holds_and_the_alternative_is_found(method, null, alternative):
    rng = np.random.default_rng(1)
    size = np.mean([method.test(null(200, rng), rng).p_value <= 0.2 for _ in range(200)])
    power = np.mean([method.test(alternative(200, rng), rng).p_value <= 0.2 for _ in range(30)])
    assert abs(size - 0.2) <= 3.5 * np.sqrt(0.2 * 0.8 / 200)
    assert power > 0.2 + 6 * np.sqrt(0.2 * 0.8 / 30)


DEFAULTS = [(replace(CASES[row][0], bandwidth=None), *CASES[row][1:]) for row in (0, 5, 6, 7)]


@pytest.mark.slow
@pytest.mark.parametrize(("method", "null", "alternative"), DEFAULTS, ids=["kpss", "covariance", "trace", "eigenvalue"])
def test_the_default_calibration_is_moderately_conservative_and_finds_the_alternative(method, null, alternative):
    """It allows for slow dependence that a series of this length cannot show, so on short memory it rejects less."""
    rng = np.random.default_rng(1)
    size = np.mean([method.test(null(200, rng), rng).p_value <= 0.2 for _ in range(200)])
    power = np.mean([method.test(alternative(200, rng), rng).p_value <= 0.2 for _ in range(30)])
    assert 0.1 - 2.5 * np.sqrt(0.1 * 0.9 / 200) <= size <= 0.2
    assert power > 0.2 + 6 * np.sqrt(0.2 * 0.8 / 30)


@pytest.mark.parametrize(("method", "null"), [case[:2] for case in CASES + DEFAULTS])
def test_units_and_a_mean_curve_change_no_p_value(method, null):
    curves = null(60, np.random.default_rng(2))
    moved = curves.with_values(1000 * curves.values + np.arange(8))
    assert method.test(moved, 3).p_value == pytest.approx(method.test(curves, 3).p_value, abs=1e-4)


def test_the_statistics_on_pm10_are_those_of_their_definitions(real_data):
    curves = np.sqrt(studies.read_curves(real_data("pm10_graz.csv")).curves.values)
    assert sim.SpectralTest(bandwidth=5).test(curves).statistic == pytest.approx(11.707032, abs=1e-6)
    assert sim.KPSSTest().test(curves).statistic == pytest.approx(1.393797, abs=1e-6)
    change = sim.CovarianceTest(boot=2).test(curves, 0)
    assert (change.statistic, change.index) == (pytest.approx(45.566596, abs=1e-6), 85)

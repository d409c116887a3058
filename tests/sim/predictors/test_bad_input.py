import numpy as np
import pytest

import sim
from sim import InputError

CURVES = sim.bands_model(points=8).sample(40, rng=0)
UNIT_VECTORS = np.eye(8)


def known_diagonal_forecast(eigenvectors, **settings):
    return sim.KnownDiagonal(eigenvectors=eigenvectors, **settings).fit(CURVES).predict(CURVES)


@pytest.mark.parametrize("eigenvectors", [np.zeros((2, 8)), UNIT_VECTORS[[1, 1, 2]]])
def test_dependent_eigenvectors_are_not_replaced_by_arbitrary_directions(eigenvectors):
    with pytest.raises(InputError, match="linearly dependent"):
        known_diagonal_forecast(eigenvectors)


def test_neither_the_scale_of_eigenvectors_nor_those_beyond_the_truncation_matter():
    eigenvectors = UNIT_VECTORS[[1, 2, 2]] * np.array([[1e10], [1e-10], [1]])
    expected = known_diagonal_forecast(UNIT_VECTORS[[1, 2]])
    assert known_diagonal_forecast(eigenvectors, components=2) == pytest.approx(expected)


@pytest.mark.parametrize("eigenvectors", [[["a"] * 8], [[1, 2], [1]], np.ones((2, 8, 8)), np.full((2, 8), np.nan)])
def test_eigenvectors_must_be_a_table_of_numbers(eigenvectors):
    with pytest.raises(InputError, match="eigenvectors must be"):
        known_diagonal_forecast(eigenvectors)


def test_the_two_level_model_takes_masked_values_for_gaps():
    is_missing = np.zeros(CURVES.values.shape, dtype=bool)
    is_missing[[5, 39], 3] = True
    masked = np.ma.masked_array(np.where(is_missing, -999, CURVES.values), is_missing)
    with_nan = np.where(is_missing, np.nan, CURVES.values)
    predictor = sim.HierarchicalFAR(splines=4, draws=5, burn_in=2)
    assert predictor.fit(masked).predict(masked) == pytest.approx(predictor.fit(with_nan).predict(with_nan))


@pytest.mark.parametrize("data", ["abc", [[1, 2], [1]]])
def test_the_two_level_model_needs_a_table_of_numbers(data):
    with pytest.raises(InputError, match="table of numbers"):
        sim.HierarchicalFAR().fit(data)


@pytest.mark.parametrize("lag", [0, 2])
def test_a_moving_average_has_operators_only_at_its_lags(lag):
    with pytest.raises(InputError, match=f"lag={lag}"):
        sim.MAH().fit(CURVES).operator(lag)


@pytest.mark.parametrize("horizon", [-1, 1.5])
def test_a_horizon_without_a_place_in_the_season_is_refused(horizon):
    with pytest.raises(InputError, match=f"horizon={horizon}"):
        sim.SeasonalNaive(7).fit(CURVES).predict(CURVES, horizon)


def test_each_weight_of_an_average_must_be_a_number():
    with pytest.raises(InputError, match="each of weights"):
        sim.Average([sim.Mean(), sim.LastCurve()], [1, [2, 3]])


def test_the_inner_predictor_of_multivariate_components_needs_a_fit():
    panel = sim.FactorPanel(members=2, points=4).sample(20, rng=0)
    with pytest.raises(InputError, match="inner=far"):
        sim.MultivariateFPCA(inner="far").fit(panel)

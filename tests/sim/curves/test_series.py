import numpy as np
import pandas as pd
import pytest

import sim
from sim import (
    Curves,
    InputError,
    as_curves,
    fpca,
)


def test_weights_are_equal_on_an_even_grid_and_else_follow_the_spacing():
    assert Curves(np.eye(4), [10, 20, 30, 40]).weights == pytest.approx([0.25] * 4)
    uneven = as_curves(pd.DataFrame(np.eye(4), columns=[0, 1, 2, 10]))
    assert uneven.weights == pytest.approx(np.array([1, 1, 4.5, 8]) / 14.5)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2, 3], "shape"),
        ([[1, 2], [3, np.nan]], "Curve 2 .* point 2"),
        (np.ones((5, 3)), "the same"),
        ([["a"]], "numbers"),
    ],
)
def test_unusable_curves_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        fpca(values)


def test_a_window_shows_covariates_up_to_its_horizon_only():
    curves = Curves(np.eye(10), covariates={"z": np.arange(12)})
    assert curves.window(2, 6).looking_ahead(1).head(3).covariates["z"].ravel().tolist() == [2, 3, 4, 5]
    with pytest.raises(InputError, match="no value for the curve 3 ahead"):
        sim.Ridge(lags=1).fit(curves).predict(curves, 3)


def test_a_part_keeps_its_dates_grid_and_covariates():
    values = np.arange(40.0).reshape(10, 4)
    covariates = {"price": np.arange(12), "temperature": np.arange(48).reshape(12, 4)}
    curves = sim.Curves(values, [1, 2, 4, 8], times=np.arange(2000, 2010), covariates=covariates)
    part = curves[-3:, 1:]
    assert part.values.tolist() == values[7:, 1:].tolist()
    assert part.grid.tolist() == [2, 4, 8]
    assert part.weights.sum() == pytest.approx(1)
    assert part.times.astype(str).tolist() == ["2007", "2008", "2009"]
    assert part.covariates["price"].ravel().tolist() == [7, 8, 9, 10, 11]
    assert part.covariates["temperature"].shape == (5, 3)
    assert curves[:4].covariates["price"].ravel().tolist() == [0, 1, 2, 3]
    assert curves[values[:, 0] > 30].values.tolist() == values[8:].tolist()
    assert curves[-1].tolist() == values[-1].tolist()


@pytest.mark.parametrize(
    ("index", "cause"), [(slice(5, 2), "none"), (slice(None, None, -1), "order"), ("x", "position")]
)
def test_a_selection_that_is_no_series_is_refused(index, cause):
    with pytest.raises(sim.InputError, match=cause):
        sim.Curves(np.ones((10, 4)))[index]


def test_an_infinite_weight_is_refused():
    with pytest.raises(InputError, match="weights must be 2 positive numbers"):
        Curves(np.eye(2), weights=[1, np.inf])

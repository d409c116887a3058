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

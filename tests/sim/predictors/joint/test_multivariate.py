import numpy as np

import sim
from tests.reference.predictors import (
    assert_joint_forecast,
    bosq_forecast,
    uneven_series,
)


def test_the_members_are_forecast_as_one_curve_in_units_of_their_spreads():
    first = uneven_series(even=True)
    members = [first.values, 50 * (first.values + uneven_series(seed=1).values)]
    spreads = np.array([np.sqrt(values.var(axis=0) @ first.weights) for values in members])
    joined = np.hstack(
        [(values - values.mean(axis=0)) / spread for values, spread in zip(members, spreads, strict=True)]
    )
    ahead = bosq_forecast(joined, np.tile(first.weights, 2), joined[-1], 2).reshape(2, -1)
    expected = np.mean(members, axis=1) + spreads[:, None] * ahead
    panel = sim.Panel({"small": members[0], "large": members[1]})
    assert_joint_forecast(sim.MultivariateFPCA(inner=sim.Bosq(components=2)), panel, expected)

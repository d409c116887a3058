import numpy as np

import sim
from tests.reference.predictors import (
    assert_joint_forecast,
)


def test_the_common_factor_drifts_and_each_members_own_factor_fades():
    rng = np.random.default_rng(0)
    common = np.cumsum(rng.normal(-0.5, 0.3, 30))
    own = np.cos(np.arange(30) / 2)
    own -= own.mean()
    shared_shape = np.linspace(2, 1, 6)
    own_shape = np.linspace(-1, 3, 6)
    shared = np.outer(common, shared_shape)
    departure = np.outer(own, own_shape)
    panel = sim.Panel({"female": shared - departure, "male": 1 + shared + departure})

    ahead = (common[-1] + 3 * (common[-1] - common[0]) / 29) * shared_shape
    faded = (own[1:] @ own[:-1] / (own[:-1] @ own[:-1])) ** 3 * departure[-1]
    assert_joint_forecast(sim.LiLee(), panel, np.array([ahead - faded, 1 + ahead + faded]), horizon=3)

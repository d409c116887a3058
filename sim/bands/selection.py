"""Choosing a predictor by the bootstrap's conditional error (Paparoditis and Shang, section 6)."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sim.bootstrap.prediction import SieveBootstrap
from sim.curves import Array, CurvesLike, Seed, as_curves
from sim.protocols import Predictor


@dataclass(frozen=True, eq=False)
class Selection:
    """Each predictor's conditional mean squared error at each point (J,), and its root over the grid."""

    mse: dict[str, Array]
    rmse: dict[str, float]

    def __repr__(self) -> str:
        return (
            f"Selection(best {self.best}; RMSE {', '.join(f'{name} {each:.4g}' for name, each in self.rmse.items())})"
        )

    @property
    def best(self) -> str:
        return min(self.rmse, key=self.rmse.__getitem__)


def select_predictor(
    data: CurvesLike,
    predictors: Mapping[str, Predictor],
    bootstrap: SieveBootstrap | None = None,
    horizon: int = 1,
    rng: Seed = None,
) -> Selection:
    """Compare predictors on the same bootstrap futures."""
    curves, rng = as_curves(data), np.random.default_rng(rng)
    bootstrap = bootstrap or SieveBootstrap()
    mse = {name: bootstrap.errors(curves, each, horizon, copy.deepcopy(rng)).mse for name, each in predictors.items()}
    return Selection(mse, {name: float(np.sqrt(np.average(mse[name], weights=curves.weights))) for name in mse})

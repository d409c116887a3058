"""Choosing a predictor by the bootstrap's conditional error (Paparoditis and Shang, section 6)."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sim.bootstrap.prediction import SieveBootstrap
from sim.checks import InputError
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.protocols import Predictor


@dataclass(frozen=True, eq=False)
class Selection:
    """The estimated errors of several predictors, as `select_predictor` returns them.

    Parameters
    ----------
    mse : dict of ndarray, shape (J,)
        Each predictor's conditional mean squared error at each point.
    rmse : dict of float
        For each predictor, the square root of the mean of `mse` over the grid.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Selection({}, {"far": 0.7, "mean": 0.9}).best
    'far'
    """

    mse: dict[str, Array]
    rmse: dict[str, float]

    def __repr__(self) -> str:
        errors = ", ".join(f"{name} {rmse:.4g}" for name, rmse in self.rmse.items())
        return f"Selection(best {self.best}; RMSE {errors})"

    @property
    def best(self) -> str:
        """The name with the lowest `rmse`."""
        return min(self.rmse, key=self.rmse.__getitem__)


def select_predictor(
    data: CurvesLike,
    predictors: Mapping[str, Predictor],
    bootstrap: SieveBootstrap | None = None,
    horizon: int = 1,
    rng: Seed = None,
) -> Selection:
    """Compare predictors on the same bootstrap futures.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    predictors : dict of Predictor
        The predictors to compare, by name.
    bootstrap : SieveBootstrap, optional
        The bootstrap that estimates their errors. By default `SieveBootstrap()`.
    horizon : int, default 1
        How many steps ahead the target lies.
    rng : Generator or int, optional
        The source of the random numbers, or a seed.

    Returns
    -------
    Selection

    Notes
    -----
    The criterion is the mean of the squared bootstrap errors E*, as in section 6 of the paper.

    References
    ----------
    Paparoditis and Shang (2023).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.select_predictor(curves, {"far": ftslab.FAR(), "mean": ftslab.Mean()}, rng=1).best
    'far'
    """
    if not isinstance(predictors, Mapping) or not predictors:
        raise InputError('predictors must be a dict of at least one predictor by name, such as {"far": ftslab.FAR()}.')
    curves = as_curves(data)
    rng = np.random.default_rng(rng)
    bootstrap = bootstrap or SieveBootstrap()
    mse = {}
    rmse = {}
    for name, predictor in predictors.items():
        same_draws = copy.deepcopy(rng)
        mse[name] = bootstrap.errors(curves, predictor, horizon, same_draws).mse
        rmse[name] = float(np.sqrt(np.average(mse[name], weights=curves.weights)))
    return Selection(mse, rmse)

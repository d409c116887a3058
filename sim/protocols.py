"""What a process, a predictor, a band method and a test must offer. Any class that fits will do."""

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from sim.curves import Array, Curves

if TYPE_CHECKING:
    from sim.bands.result import Bands
    from sim.changepoint.cusum import ChangeTest


class Process(Protocol):
    def sample(self, n: int, rng: np.random.Generator) -> Curves: ...


class Fit(Protocol):
    """A fitted predictor.

    Optional members, used where they exist: `lags`, how many past curves a forecast uses (else 1);
    `tuning`, a dict of the values chosen; `refit(curves)`, a new fit with the same tuning; and
    `refit_batch(pseudo, horizon)`, the fast path of the sieve bootstrap, which may return None.
    """

    def predict(self, history: Curves, horizon: int) -> Array:
        """The forecast (J,) of the curve `horizon` steps after the last one of `history`."""


class Predictor(Protocol):
    def fit(self, curves: Curves) -> Fit: ...


class BandMethod(Protocol):
    def bands(
        self,
        curves: Curves,
        predictor: Predictor,
        levels: Sequence[float],
        horizon: int,
        rng: np.random.Generator,
    ) -> "Bands": ...


class ChangePointTest(Protocol):
    def test(self, curves: Curves, rng: np.random.Generator) -> "ChangeTest": ...


def lags_of(fit: Fit) -> int:
    return getattr(fit, "lags", 1)


def tuning_of(fit: Fit) -> dict[str, float]:
    return dict(getattr(fit, "tuning", {}))


def refit(predictor: Predictor, fit: Fit, curves: Curves, reselect: bool = False) -> Fit:
    """Fit again on other curves, with the tuning of `fit` where the predictor can hold it fixed.

    A copy is fitted, because a predictor may be its own fit.
    """
    return fit.refit(curves) if hasattr(fit, "refit") and not reselect else copy.copy(predictor).fit(curves)

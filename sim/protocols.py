"""What a process, a predictor, a band method and a test must offer, and what they may. Any class that fits will do."""

import copy
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from sim.checks import require_shape
from sim.curves import Array, Curves, Seed

if TYPE_CHECKING:
    from sim.bands.result import Bands
    from sim.bootstrap.errors import BootstrapErrors
    from sim.bootstrap.pseudo import PseudoSeries
    from sim.changepoint.cusum import ChangeTest


class Process(Protocol):
    """A generator of series."""

    def sample(self, n: int, rng: np.random.Generator) -> Curves:
        """A series of n curves; an array (n, J) will do."""


class Innovations(Protocol):
    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array: ...


class Fit(Protocol):
    """A fitted predictor."""

    def predict(self, history: Curves, horizon: int) -> Array:
        """The forecast (J,) of the curve `horizon` steps after the last one of `history`."""


class Predictor(Protocol):
    """A forecasting method with its settings, before it has seen data."""

    def fit(self, curves: Curves) -> Fit:
        """Estimate from curves, oldest first."""


class BandMethod(Protocol):
    """A way to put bands around a predictor's forecast."""

    def bands(
        self,
        curves: Curves,
        predictor: Predictor,
        levels: Sequence[float],
        horizon: int,
        rng: np.random.Generator,
    ) -> "Bands":
        """Bands at all `levels` for the curve `horizon` steps ahead."""


class ChangePointTest(Protocol):
    """A test on one series, whose size and power a study can measure."""

    def test(self, curves: Curves, rng: np.random.Generator) -> "ChangeTest":
        """The outcome of the test on one series."""


# Optional abilities. Each member is used where it exists, so a class may have any part of a protocol.


class Component(Protocol):
    """What any process, predictor, method or test may tell a study before the work starts."""

    def check(self, n: int, points: int) -> None:
        """Raise `InputError` if no series of this size will do."""

    def memory(self, n: int, points: int) -> float:
        """The bytes that it needs beyond a few copies of the series."""

    def unused(self) -> set[str]:
        """The settings that have no effect, given the others. Setting one is then refused."""

    def notes(self) -> list[str]:
        """What a reader of the results must know."""


class DescribedFit(Protocol):
    """What a fit may say of itself."""

    lags: int  # how many past curves a forecast uses; else 1
    parameters: int  # the coefficients in one equation; else 1
    tuning: dict[str, float]  # the values chosen, reported as chosen_NAME


class Refittable(Protocol):
    """Shortcuts that a fit may offer to the band methods, which else call `fit` again and again."""

    def refit(self, curves: Curves) -> Fit:
        """A new fit with the same tuning."""

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array | None:
        """The forecasts (b, J) from `history` of a fit to each of the `series` (b, n, J), or None for the slow path."""

    def refit_batch(self, pseudo: "PseudoSeries", horizon: int) -> Array | None:
        """The same for pseudo-series that are kept as scores and indices, and never built."""

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """As `rolling_forecasts`, but with no estimate or choice that has seen its target."""

    def rolling_forecasts(self, start: int, horizon: int) -> Array:
        """The forecasts (n − horizon − start + 1, J) from the first `start`, `start` + 1, … curves."""


class Selective(Protocol):
    """What a band method may refuse before the work starts, by raising `InputError`."""

    def check_predictor(self, predictor: Predictor) -> None: ...

    def check_levels(self, n: int, levels: Sequence[float]) -> None: ...


class ErrorBootstrap(Protocol):
    """A method that resamples prediction errors, from which regions are built."""

    def errors(self, data: Curves, predictor: Predictor, horizon: int, rng: Seed) -> "BootstrapErrors": ...


class KnownProcess(Protocol):
    """A process whose next curve is `conditional_mean` plus independent `noise`."""

    def conditional_mean(self, history: Curves) -> Array: ...

    def noise(self, count: int, rng: np.random.Generator) -> Array: ...


def offers(candidate: object, protocol: type) -> bool:
    """Whether it has every method of the protocol."""
    return all(hasattr(candidate, name) for name in methods_of(protocol))


def forecast_of(fit: Fit, history: Curves, horizon: int) -> Array:
    """`predict`, refused unless it is one whole curve. A wrong shape would be broadcast and scored."""
    return require_shape("predict", fit.predict(history, horizon), (history.points,))


def lags_of(fit: Fit) -> int:
    return getattr(fit, "lags", 1)


def parameters_of(fit: Fit) -> int:
    return getattr(fit, "parameters", 1)


def tuning_of(fit: Fit) -> dict[str, float]:
    return dict(getattr(fit, "tuning", {}))


def refit(predictor: Predictor, fit: Fit, curves: Curves, reselect: bool = False) -> Fit:
    """Fit again on other curves, with the tuning of `fit` where the predictor can hold it fixed.

    A copy is fitted, because a predictor may be its own fit.
    """
    return fit.refit(curves) if hasattr(fit, "refit") and not reselect else copy.copy(predictor).fit(curves)


def batch_forecasts(fit: Fit, pseudo: "PseudoSeries", horizon: int) -> Array | None:
    forecasts = fit.refit_batch(pseudo, horizon) if hasattr(fit, "refit_batch") else None
    return None if forecasts is None else require_shape("refit_batch", forecasts, (len(pseudo), len(pseudo.pca.mean)))


def many_forecasts(fit: Fit, series: Array, history: Curves, horizon: int) -> Array | None:
    forecasts = fit.refit_many(series, history, horizon) if hasattr(fit, "refit_many") else None
    return None if forecasts is None else require_shape("refit_many", forecasts, (len(series), history.points))


def check_size(n: int, points: int, *components: object) -> None:
    for component in components:
        if hasattr(component, "check"):
            component.check(n, points)


def check_bands(method: object, predictor: Predictor, levels: Sequence[float], n: int, points: int) -> None:
    """Refuse a band that cannot be built from n curves, whatever their values."""
    check_size(n, points, predictor, method)
    if hasattr(method, "check_predictor"):
        method.check_predictor(predictor)
    if hasattr(method, "check_levels"):
        method.check_levels(n, levels)


def memory_of(n: int, points: int, *components: object) -> float:
    return sum(each.memory(n, points) for each in components if callable(getattr(each, "memory", None)))  # type: ignore[attr-defined]


def unused_of(component: object) -> set[str]:
    return component.unused() if hasattr(component, "unused") else set()


def paper_of(component: object) -> str:
    paper = getattr(component, "paper", "")
    return paper if isinstance(paper, str) else ""


def notes_of(component: object) -> list[str]:
    return component.notes() if hasattr(component, "notes") else []


@cache
def methods_of(protocol: type) -> list[str]:
    return [name for name, member in vars(protocol).items() if callable(member) and not name.startswith("_")]

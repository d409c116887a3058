"""Call a component's methods: the required ones with checks on what they return, the optional ones where they exist.

Every optional method that is looked up here is declared by a protocol in `sim.protocols`.
"""

import copy
import inspect
from collections.abc import Sequence
from functools import cache, lru_cache

from sim.checks import InputError, require_shape
from sim.curves.member import MemberFit
from sim.curves.series import Array, Curves
from sim.protocols import Fit, Predictor
from sim.randomness import rng_for
from sim.resampling.pseudo import PseudoSeries
from sim.traits import traits_of


def offers(candidate: object, protocol: type) -> bool:
    """Say whether an object has every method of the protocol."""
    return all(hasattr(candidate, name) for name in methods_of(protocol))


def fit_of(predictor: Predictor, curves: Curves) -> Fit:
    """Fit a predictor, and pass it the current random generator if its `fit` takes one."""
    refuse_bare_model(predictor)
    if traits_of(predictor).joint:
        return MemberFit.of(predictor, curves)
    return predictor.fit(curves, **rng_for(predictor.fit))


def refuse_bare_model(component: object) -> None:
    """Refuse a model of scikit-learn or statsforecast, whose `fit` and `predict` have other meanings than ours."""
    if _is_bare_model(type(component)):  # type: ignore[arg-type]
        kind = type(component)
        public_module = kind.__module__.split("._")[0]
        raise InputError(
            f"{kind.__name__} forecasts numbers, not curves. Write ftslab.OnScores({kind.__name__}()), or in YAML "
            f"{{_target_: ftslab.OnScores, model: {{_target_: {public_module}.{kind.__name__}}}}}."
        )


@lru_cache(256)
def _is_bare_model(kind: type) -> bool:
    """Say whether a class comes from one of these libraries and still has a `predict` of their form."""
    libraries = {base.__module__.partition(".")[0] for base in kind.__mro__}
    if not libraries & {"sklearn", "statsforecast"}:
        return False
    predict = getattr(kind, "predict", None)
    if predict is None or not hasattr(kind, "fit"):
        return False
    names = list(inspect.signature(predict).parameters)
    is_foreign = predict.__module__.startswith(("sklearn", "statsforecast", "xgboost", "lightgbm"))
    return is_foreign or len(names) == 2  # their form is `predict(self, X)`, whereas ours also takes a horizon


def forecast_of(fit: Fit, history: Curves, horizon: int) -> Array:
    """Call `predict`, and refuse anything but one whole curve, since a wrong shape would be broadcast and scored."""
    return require_shape("predict", fit.predict(history, horizon, **rng_for(fit.predict)), (history.points,))


def lags_of(fit: Fit) -> int:
    """Return how many past curves a forecast uses, which is 1 unless the fit says otherwise."""
    return getattr(fit, "lags", 1)


def parameters_of(fit: Fit) -> int:
    """Return the number of coefficients in one equation, which is 1 unless the fit says otherwise."""
    return getattr(fit, "parameters", 1)


def tuning_of(fit: Fit, horizon: int = 1) -> dict[str, float]:
    """Return a copy of the values that the fit chose from the data for forecasts at this horizon, by name."""
    if hasattr(fit, "tuning_at"):
        return dict(fit.tuning_at(horizon))
    return dict(getattr(fit, "tuning", {}))


def refit(predictor: Predictor, fit: Fit, curves: Curves, reselect: bool = False) -> Fit:
    """Fit again on other curves, with the tuning of `fit` where the predictor can hold it fixed.

    A copy is fitted, because a predictor may be its own fit.
    """
    if hasattr(fit, "refit") and not reselect:
        return fit.refit(curves, **rng_for(fit.refit))
    return fit_of(copy.copy(predictor), curves)


def batch_forecasts(fit: Fit, pseudo: PseudoSeries, horizon: int) -> Array | None:
    """Return the forecasts (B, J) of the fit's `refit_batch`, or None if it has no such shortcut."""
    if not hasattr(fit, "refit_batch"):
        return None
    forecasts = fit.refit_batch(pseudo, horizon)
    if forecasts is None:
        return None
    return require_shape("refit_batch", forecasts, (len(pseudo), len(pseudo.pca.mean)))


def many_forecasts(fit: Fit, series: Array, history: Curves, horizon: int) -> Array | None:
    """Return the forecasts (b, J) of the fit's `refit_many`, or None if it has no such shortcut."""
    if not hasattr(fit, "refit_many"):
        return None
    forecasts = fit.refit_many(series, history, horizon)
    if forecasts is None:
        return None
    return require_shape("refit_many", forecasts, (len(series), history.points))


def check_size(n: int, points: int, *components: object) -> None:
    """Refuse a series of n curves with this many points if any of the components cannot work on it."""
    for component in components:
        refuse_bare_model(component)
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
    """Return the bytes that the components say they need for a series of this size."""
    total: float = 0
    for component in components:
        memory = getattr(component, "memory", None)
        if callable(memory):  # a user's class may have a setting of this name
            total += memory(n, points)
    return total


def unused_of(component: object) -> set[str]:
    """Return the names of a component's settings that have no effect, given its other settings."""
    return component.unused() if hasattr(component, "unused") else set()


def paper_of(component: object) -> str:
    """Return the source of a component's method, or an empty string."""
    return traits_of(component).paper


def notes_of(component: object) -> list[str]:
    """Return what a reader of the results must know about a component."""
    return component.notes() if hasattr(component, "notes") else []


@cache
def methods_of(protocol: type) -> list[str]:
    """Return the names of the public methods that a protocol declares."""
    return [name for name, member in vars(protocol).items() if callable(member) and not name.startswith("_")]

"""The pretrained forecaster Chronos-2, and bands from its own quantiles."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sim import Bands, Curves, Predictor, as_curves
from sim.bands.result import check_request
from sim.checks import InputError, require_choice, require_count, require_curves
from sim.clock import setting_up
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed
from sim.randomness import ModelWrapper
from sim.results.bands import modulation
from studies.common.notes import Note

_WEIGHTS = "amazon/chronos-2"
_PINNED_REVISION = "915ec4364a8c2ad819c5cbfaf17fb092943969b0"  # the commit of those weights that ftslab is tested with
# The model predicts these quantiles, as its config.json says. Its library interpolates linearly between them.
_TRAINED_QUANTILES = (0.01, *(step / 20 for step in range(1, 20)), 0.99)
_CURVES_AS_VARIATES = 512  # the most that the model sees, since its time grows with the curves times the points
_DRAWS = 4000  # of Gaussian errors, for the width of the simultaneous band
_CAVEAT = (
    "These are Chronos-2's own quantiles, which were not calibrated on this series. The simultaneous band widens them "
    "as if the errors were Gaussian, so neither level is assured."
)
_INTERPOLATION = (
    "Chronos-2 predicts only the quantiles at 1%, 99% and the multiples of 5%. It has no 2.5% quantile, so its 95% "
    "interval is interpolated between those at 90% and 98%."
)


@dataclass(frozen=True, kw_only=True)
class Chronos(BuiltIn, ModelWrapper):
    """The median forecast of Chronos-2, a pretrained transformer. It needs the extra `pretrained`.

    Parameters
    ----------
    weights : str, default "amazon/chronos-2"
        A name on the Hugging Face hub, or a folder.
    arrangement : str, default "auto"
        `series` joins the curves into one long series, and `variates` makes a series of each point. `auto` joins them
        if a curve's start follows the previous curve's end more closely than that curve's start.
    context : int, default 2048
        The most values of a series that it sees. As variates, it sees at most 512 curves.
    weights_revision : str, optional
        A commit, tag or branch of the weights on the hub. The default weights are pinned to one commit, so that an
        update on the hub changes no result. Other weights default to their main branch.

    Notes
    -----
    It estimates nothing. It may have seen public series in training, so these are no fair test of it.

    References
    ----------
    Ansari et al. (2025).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Chronos(arrangement="variates").context
    2048
    """

    paper = "Ansari et al. (2025)"
    takes_keys: ClassVar[bool] = True
    uses_covariates: ClassVar[bool] = False
    first_defaults: ClassVar[dict[str, Any]] = {"weights_revision": None}

    weights: str = _WEIGHTS
    arrangement: str = "auto"
    context: int = 2048
    weights_revision: str | None = None

    def __post_init__(self) -> None:
        require_choice("arrangement", self.arrangement, ["auto", "series", "variates"])
        require_count("context", self.context, 16)

    def check(self, n: int, points: int) -> None:
        require_curves("predictor=chronos", 3, n)
        if find_spec("chronos") is None:
            raise InputError(
                'predictor=chronos needs the extra `pretrained`. In the clone, run pip install ".[pretrained]".'
            )

    def notes(self) -> list[str]:
        return ["Chronos-2 may have seen public series in its training, so these are no fair test of it."]

    def fit(self, curves: CurvesLike) -> "_ChronosFit":
        series = as_curves(curves)
        self.check(len(series), series.points)
        if self.arrangement == "auto":
            return _ChronosFit(self, is_joined=_curves_join_up(series.values))
        return _ChronosFit(self, is_joined=self.arrangement == "series")

    def _repeatable(self) -> Hashable:
        return self


@dataclass(frozen=True)
class _ChronosFit:
    """The fit of `Chronos`, which holds only the choice whether the curves are joined into one long series."""

    settings: Chronos
    is_joined: bool

    @property
    def tuning(self) -> dict[str, float]:
        return {"joined": float(self.is_joined)}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self.quantiles(as_curves(history), horizon, [0.5])[0]

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array:
        """Return the same forecast for each of the `series`, since the model estimates nothing from them."""
        return np.tile(self.predict(history, horizon), (len(series), 1))

    def quantiles(self, history: Curves, horizon: int, shares: Sequence[float]) -> Array:
        """Return the forecast's quantiles, with a row for each of the `shares` and a column for each point."""
        require_count("horizon", horizon)
        context = self.settings.context
        if self.is_joined:
            inputs = history.values.ravel()[None, -context:]
            steps = horizon * history.points
        else:
            inputs = history.values[-min(context, _CURVES_AS_VARIATES) :].T
            steps = horizon
        # The model works in single precision, so it gets the values without their mean.
        centre = inputs.mean(axis=1, keepdims=True)
        pipeline = _pipeline(str(self.settings.weights), self.settings.weights_revision)
        given = (inputs - centre).astype(np.float32)
        (predicted,), _ = pipeline.predict_quantiles([given], prediction_length=steps, quantile_levels=list(shares))
        paths = predicted.numpy().astype(float) + centre[:, :, None]  # (series, steps, shares)
        if self.is_joined:
            return paths[0, -history.points :].T
        return paths[:, -1].T


@dataclass(frozen=True)
class ChronosBands(BuiltIn):
    """Pointwise intervals from the quantiles of Chronos-2, for levels up to 0.98.

    Notes
    -----
    The model predicts the quantiles at 1%, 99% and the multiples of 5%. Any other is interpolated linearly, as the
    2.5% and 97.5% quantiles of the 95% interval are, and the bands then say so.

    The model gives no joint distribution. The simultaneous band is ours: it widens the intervals by as much as
    Gaussian errors would need if they were correlated as the steps from curve to curve are.

    References
    ----------
    Ansari et al. (2025).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ChronosBands().check_predictor(ftslab.Chronos())
    """

    paper = "Ansari et al. (2025)"

    def check_predictor(self, predictor: Predictor) -> None:
        if not isinstance(predictor, Chronos):
            raise InputError("method=chronos needs predictor=chronos, without a season or a trend.")

    def check_levels(self, n: int, levels: Sequence[float]) -> None:
        highest_level = 1 - 2 * _TRAINED_QUANTILES[0]
        if max(levels) > highest_level + 1e-9:
            raise InputError(f"Chronos-2 has no quantiles for level={max(levels)}. The highest level is 0.98.")

    def notes(self) -> list[str]:
        return [Note(_CAVEAT, "warning"), Note(_INTERPOLATION)]

    def bands(
        self,
        curves: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        check_request(levels, horizon)
        series = as_curves(curves)
        self.check_predictor(predictor)
        self.check_levels(len(series), levels)
        fit: Any = predictor.fit(series)
        nominal = np.array(levels)
        shares = np.concatenate([[0.5], (1 - nominal) / 2, (1 + nominal) / 2]).round(10)
        forecast, *edges = fit.quantiles(series, horizon, shares.tolist())
        below, above = np.split(np.array(edges) - forecast, 2)
        below = below.clip(max=0)  # an interval holds the median even if the model's quantiles cross
        above = above.clip(min=0)
        widening = _widening(series.values, nominal)[:, None]
        pointwise = forecast + below, forecast + above
        simultaneous = forecast + widening * below, forecast + widening * above
        caveats = (_CAVEAT, *_interpolation_caveats(levels))
        return Bands(tuple(levels), forecast, *pointwise, *simultaneous, fit.tuning, caveats=caveats)


def _interpolation_caveats(levels: Sequence[float]) -> list[str]:
    """Say which of the intervals end at quantiles that the model does not predict."""
    caveats = []
    for level in levels:
        tail = (1 - level) / 2
        if not np.isclose(tail, _TRAINED_QUANTILES).any():
            caveats.append(
                f"Chronos-2 has no {100 * tail:.3g}% quantile, so its {100 * level:.3g}% interval is interpolated."
            )
    return caveats


def _curves_join_up(values: Array) -> bool:
    """Whether each curve starts nearer to the end of the previous curve than to its start, as a day's load does."""
    starts = values[1:, 0]
    return bool(np.std(starts - values[:-1, -1]) < np.std(starts - values[:-1, 0]))


def _widening(values: Array, levels: Array) -> Array:
    """Return, for each level, the factor that turns pointwise Gaussian intervals into a simultaneous band.

    It is the quantile of max_t |Z(t)| divided by that of one |Z(t)|, where Z is standard normal at each point and is
    correlated as the differences of successive curves are. The seed is fixed, so that the band is not random.
    """
    from scipy.special import ndtri

    steps = np.diff(values[-_CURVES_AS_VARIATES:], axis=0)
    _, inverse_scale = modulation(steps)
    standardised = (steps - steps.mean(axis=0)) * inverse_scale / np.sqrt(len(steps) - 1)
    draws = np.random.default_rng(0).standard_normal((_DRAWS, len(steps))) @ standardised
    simultaneous_quantiles = np.quantile(np.abs(draws).max(axis=1), levels)
    pointwise_quantiles = ndtri((1 + levels) / 2)
    return np.maximum(simultaneous_quantiles / pointwise_quantiles, 1)


@cache
def _pipeline(weights: str, revision: str | None) -> Any:
    """Load the model, once in a process. It gets one thread, so that no result depends on the number of cores."""
    with setting_up():
        import torch
        from chronos import Chronos2Pipeline
        from transformers.utils import logging

        torch.set_num_threads(1)
        logging.disable_progress_bar()
        return _loaded(Chronos2Pipeline.from_pretrained, weights, revision)


def _loaded(load: Callable[..., Any], weights: str, revision: str | None) -> Any:
    """Load the weights at their revision. A mirror of the hub may have only the main branch, which is then used."""
    location = str(Path(weights).expanduser()) if weights.startswith("~") else weights
    is_pinned = weights == _WEIGHTS and revision is None
    if is_pinned:
        with suppress(OSError, ValueError):
            return load(location, revision=_PINNED_REVISION)
    try:
        pipeline = load(location) if revision is None else load(location, revision=str(revision))
    except (OSError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"The weights {weights} cannot be loaded ({cause}). Offline, give weights=FOLDER.") from None
    if is_pinned:
        warnings.warn(
            f"The revision {_PINNED_REVISION[:7]} of {weights} is not available, so its main branch is used. "
            "Results may differ from those with the pinned weights.",
            stacklevel=2,
        )
    return pipeline

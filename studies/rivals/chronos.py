"""The pretrained forecaster Chronos-2, and bands from its own quantiles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sim import Bands, Curves, Predictor, as_curves
from sim.bands.result import check_request, modulation
from sim.checks import InputError, require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed
from sim.randomness import ModelWrapper

_LOWEST_QUANTILE = 0.01  # that the model was trained to give
_CURVES_AS_VARIATES = 512
_DRAWS = 4000
_CAVEAT = (
    "These are Chronos-2's own quantiles, which were not calibrated on this series. The simultaneous band widens them "
    "as if the errors were Gaussian, so neither level is assured."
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

    weights: str = "amazon/chronos-2"
    arrangement: str = "auto"
    context: int = 2048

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
        is_joined = _runs_on(series.values) if self.arrangement == "auto" else self.arrangement == "series"
        return _ChronosFit(self, is_joined)

    def _repeatable(self) -> Hashable:
        return self


@dataclass(frozen=True)
class _ChronosFit:
    settings: Chronos
    is_joined: bool

    @property
    def tuning(self) -> dict[str, float]:
        return {"joined": float(self.is_joined)}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self.quantiles(as_curves(history), horizon, [0.5])[0]

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array:
        """Nothing is estimated, so other series change no forecast."""
        return np.tile(self.predict(history, horizon), (len(series), 1))

    def quantiles(self, history: Curves, horizon: int, shares: Sequence[float]) -> Array:
        """(shares, J)."""
        require_count("horizon", horizon)
        context = self.settings.context
        if self.is_joined:
            inputs = history.values.ravel()[None, -context:]
            steps = horizon * history.points
        else:
            inputs = history.values[-min(context, _CURVES_AS_VARIATES) :].T
            steps = horizon
        centre = inputs.mean(axis=1, keepdims=True)  # the model works in single precision
        pipeline = _pipeline(str(self.settings.weights))
        given = (inputs - centre).astype(np.float32)
        (found,), _ = pipeline.predict_quantiles([given], prediction_length=steps, quantile_levels=list(shares))
        paths = found.numpy().astype(float) + centre[:, :, None]
        return (paths[0, -history.points :] if self.is_joined else paths[:, -1]).T


@dataclass(frozen=True)
class ChronosBands(BuiltIn):
    """Pointwise intervals from the quantiles of Chronos-2, for levels up to 0.98.

    Notes
    -----
    The model gives no joint law. The simultaneous band is ours: it widens the intervals by as much as Gaussian errors
    would need, were they correlated as the steps from curve to curve are.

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
        if max(levels) > 1 - 2 * _LOWEST_QUANTILE + 1e-9:
            raise InputError(f"Chronos-2 has no quantiles for level={max(levels)}. The highest level is 0.98.")

    def notes(self) -> list[str]:
        return [_CAVEAT]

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
        below = below.clip(max=0)
        above = above.clip(min=0)
        widening = _widening(series.values, nominal)[:, None]
        pointwise = forecast + below, forecast + above
        simultaneous = forecast + widening * below, forecast + widening * above
        return Bands(tuple(levels), forecast, *pointwise, *simultaneous, fit.tuning, caveats=(_CAVEAT,))


def _runs_on(values: Array) -> bool:
    starts = values[1:, 0]
    return bool(np.std(starts - values[:-1, -1]) < np.std(starts - values[:-1, 0]))


def _widening(values: Array, levels: Array) -> Array:
    """For each level, the quantile of the largest of the correlated normals over that of one. The seed is fixed."""
    from scipy.special import ndtri

    steps = np.diff(values[-_CURVES_AS_VARIATES:], axis=0)
    _, inverse = modulation(steps)
    standardised = (steps - steps.mean(axis=0)) * inverse / np.sqrt(len(steps) - 1)
    draws = np.random.default_rng(0).standard_normal((_DRAWS, len(steps))) @ standardised
    return np.maximum(np.quantile(np.abs(draws).max(axis=1), levels) / ndtri((1 + levels) / 2), 1)


@cache
def _pipeline(weights: str) -> Any:
    """Loaded once in a process. One thread keeps results apart from the number of cores."""
    import torch
    from chronos import Chronos2Pipeline
    from transformers.utils import logging

    torch.set_num_threads(1)
    logging.disable_progress_bar()
    try:
        return Chronos2Pipeline.from_pretrained(str(Path(weights).expanduser()) if "~" in weights else weights)
    except (OSError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"The weights {weights} cannot be loaded ({cause}). Offline, give weights=FOLDER.") from None

"""Forecast principal scores with other libraries' models, which are recognised by their methods and never imported."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA
from sim.randomness import ModelWrapper

_FEWEST_ROWS = 4  # the least number of observations to which a model is fitted


@dataclass(frozen=True, eq=False)
class OnScores(BuiltIn, ModelWrapper):
    """Forecasts principal scores with a scikit-learn regressor, or with a univariate model of statsforecast.

    Each score gets its own copy of the model. A regressor sees the last `lags` values of all scores, and is applied
    again for each further step. The scores are in units of the first one's standard deviation.

    Parameters
    ----------
    model : object
        An object with `fit(X, y)` and `predict(X)`, or with `forecast(y, h)`. A `random_state` that is None is drawn
        from the replication's generator. In a study, its settings are keys.
    components : int, default 3
        The number of scores, which is capped at the rank of the curves.
    lags : int, default 1
        How many past curves a regressor sees.

    References
    ----------
    Hyndman and Shang (2009).

    Examples
    --------
    >>> import ftslab
    >>> from sklearn.linear_model import LinearRegression
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.OnScores(LinearRegression(), lags=2).fit(curves).predict(curves, horizon=3).shape
    (32,)
    """

    paper = "Hyndman and Shang (2009)"
    takes_keys: ClassVar[bool] = True

    model: Any
    components: int = 3
    lags: int = 1

    def __post_init__(self) -> None:
        require_count("components", self.components)
        require_count("lags", self.lags)
        if isinstance(self.model, type):
            raise InputError(f"model={self.model.__name__} is a class. Pass an instance: {self.model.__name__}().")
        is_regressor = hasattr(self.model, "fit") and hasattr(self.model, "predict")
        if not (self._is_univariate or is_regressor):
            raise InputError("model must have fit(X, y) and predict(X), as in scikit-learn, or forecast(y, h).")

    @property
    def name(self) -> str:
        """The name of the model's class, which labels the predictor in tables."""
        return type(self.model).__name__

    def unused(self) -> set[str]:
        return {"lags"} if self._is_univariate else set()

    def check(self, n: int, points: int) -> None:
        require_curves(f"OnScores with lags={self.lags}", self.lags + _FEWEST_ROWS, n, "Lower lags.")

    def fit(self, data: CurvesLike, rng: Seed = None) -> "_OnScoresFit":
        """Fit a copy of the model to each score.

        Parameters
        ----------
        data, curves : Curves or array_like (n, J)
            The series.
        rng : Generator or int, optional
            The source of the model's seeds.
        """
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        pca = fpca(curves)
        scale = float(np.sqrt(pca.eigenvalues[0]))
        scores = pca.leading(self.components) / scale
        generator = np.random.default_rng(rng)
        models = [_seeded(self.model, generator) for _ in scores.T]
        if self._is_univariate:
            for model, score in zip(models, scores.T, strict=True):
                if hasattr(model, "forward"):
                    model.fit(y=np.array(score))
            return _UnivariateFit(pca, scale, models, lags=1)
        inputs = np.hstack([scores[self.lags - lag : -lag] for lag in range(1, self.lags + 1)])
        for model, score in zip(models, scores.T, strict=True):
            model.fit(inputs.copy(), np.array(score[self.lags :]))
        return _OnScoresFit(pca, scale, models, self.lags)

    @property
    def _is_univariate(self) -> bool:
        return hasattr(self.model, "forecast")

    def _repeatable(self) -> Hashable:
        """Return a key of the settings if the model is scikit-learn's and has no unset seed, and otherwise None."""
        if not type(self.model).__module__.startswith("sklearn.") or _unset_seeds(self.model):
            return None
        import joblib

        return joblib.hash(self.model), self.components, self.lags


@dataclass(frozen=True, eq=False, repr=False)
class _OnScoresFit:
    """A fitted regressor for each score, where scores are measured in units of `scale`."""

    pca: FPCA
    scale: float
    models: list[Any]
    lags: int

    @property
    def parameters(self) -> int:
        return self.lags * len(self.models)

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": len(self.models)}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        values = as_curves(history).values
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(values))
        scores = self.pca.project(values, len(self.models)) / self.scale
        ahead = self._scores_ahead(scores, horizon)
        return self.pca.mean + self.scale * ahead @ self.pca.functions[: len(self.models)]

    def _scores_ahead(self, scores: Array, horizon: int) -> Array:
        """Forecast the scores step by step, with each step's forecasts as regressors of the next."""
        latest_first = scores[::-1][: self.lags]
        for _ in range(horizon):
            following = [np.ravel(model.predict(latest_first.reshape(1, -1)))[0] for model in self.models]
            latest_first = np.vstack([following, latest_first[:-1]])
        return latest_first[0]


class _UnivariateFit(_OnScoresFit):
    """A univariate model of statsforecast for each score."""

    def _scores_ahead(self, scores: Array, horizon: int) -> Array:
        """Forecast each score. A model's `forward` applies its estimates to new data; one without it is fitted anew."""
        forecasts = []
        for model, score in zip(self.models, scores.T, strict=True):
            apply = model.forward if hasattr(model, "forward") else model.forecast
            forecasts.append(apply(y=np.array(score), h=horizon)["mean"][-1])
        return np.array(forecasts)


def _unset_seeds(model: Any) -> list[str]:
    """Return the names of the model's `random_state` settings that are None, also those inside a pipeline."""
    settings = model.get_params() if hasattr(model, "get_params") else {}
    return [name for name, value in settings.items() if name.endswith("random_state") and value is None]


def _seeded(model: Any, rng: np.random.Generator) -> Any:
    """Copy a model, and draw each of its unset seeds from `rng`."""
    duplicate = copy.deepcopy(model)
    seeds = {name: int(rng.integers(2**31 - 1)) for name in _unset_seeds(model)}
    if seeds:
        duplicate.set_params(**seeds)
    return duplicate

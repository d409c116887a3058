"""The automatic predictor."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from sim.auto.candidates import FAMILIES, Candidates
from sim.checks import require_count, require_curves
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.forward import FIRST_ORIGIN, Forward, blocks
from sim.fpca import require_variation
from sim.seasons import Season, check_season, season_of

_REMEMBERED = 600  # forward errors behind a set of weights
_HALF_LIFE, _SHORTEST_HALF_LIFE = 0.2, 10
_SPREAD = 5.0  # how far weights are spread over candidates that did equally well, in errors of one curve


@dataclass(frozen=True, kw_only=True)
class Auto:
    """A weighted mean of cheap forecasts, with the weights that would have done best on the curves so far.

    The candidates are the last curve, the mean curve, and regressions on recent curves, on those of earlier seasons and
    on the covariates, in levels and in changes. Only errors of forecasts made without the target count. `season` is
    `none`, a number of curves, or `auto`: from the dates, and else from the data.

    >>> from sim import bands_model
    >>> curves = bands_model(points=11).sample(60, 0)
    >>> Auto().fit(curves).predict(curves, horizon=1).shape
    (11,)
    """

    uses_covariates: ClassVar[bool] = True
    handles_season: ClassVar[bool] = True

    season: int | str = "auto"

    def __post_init__(self) -> None:
        check_season(self.season)

    def check(self, n: int, points: int) -> None:
        require_curves("predictor=auto", FIRST_ORIGIN + 2, n)

    def memory(self, n: int, points: int) -> float:
        return 1500.0 * min(n, 1500) * points

    def fit(self, data: CurvesLike) -> "AutoFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        return AutoFit(curves, season_of(curves, self.season), curves)


@dataclass(frozen=True, eq=False, repr=False)
class AutoFit:
    """The candidates are estimated on `curves` for each horizon when it is asked for, and weighted on `judged`."""

    curves: Curves
    season: Season
    judged: Curves
    _models: dict[int, tuple[Candidates, Array]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"AutoFit({', '.join(f'{name} {value:.2g}' for name, value in self.tuning.items())})"

    @property
    def tuning(self) -> dict[str, float]:
        """The season, and the weight of each family and of the models in changes, one step ahead."""
        candidates, weights = self._model(min(self._models, default=1))
        shares = {f"weight_{name}": float(weights[candidates.families == name].sum()) for name in FAMILIES}
        return {"season": self.season.length} | shares | {"weight_changes": float(weights[candidates.in_changes].sum())}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves, (candidates, weights) = as_curves(history), self._model(horizon)
        return weights @ candidates.forecasts(curves, np.array([len(curves)]))[0]

    def refit(self, curves: CurvesLike) -> "AutoFit":
        """Other coefficients under the same weights."""
        return replace(self, curves=as_curves(curves), _models={})

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """From the origins `start` to n − `horizon`, each with the weights known when its model was fitted."""
        stop, rows = len(self.judged) - horizon + 1, []
        for block in blocks(start, stop):
            forecasts = self._forward(horizon, max(block.start, start), min(block.stop, stop))
            rows.append(self._weights(block.start, horizon, forecasts.shape[1]) @ forecasts)
        return np.concatenate(rows)

    def _model(self, horizon: int) -> tuple[Candidates, Array]:
        if horizon not in self._models:
            require_curves(f"horizon={horizon}", horizon + 3, len(self.curves), "Lower the horizon.")
            candidates = Candidates.fit(self.curves, self.season, horizon)
            self._models[horizon] = candidates, self._weights(len(self.judged), horizon, len(candidates.families))
        return self._models[horizon]

    def _forward(self, horizon: int, start: int, stop: int) -> Array:
        def begin() -> Forward:
            season = self.season
            return Forward(lambda curves: Candidates.fit(curves, season, horizon), Candidates.forecasts)

        forward = self.judged.growing(("candidates", self.season, horizon), begin)
        return forward.between(self.judged.looking_ahead(horizon), start, stop)

    def _weights(self, seen: int, horizon: int, count: int) -> Array:
        """From the errors that are known after `seen` curves; without any, the last and the mean curve share."""
        known: dict[int, Array] = self.judged.growing(("weights", self.season, horizon), dict)
        if seen not in known:
            stop = seen - horizon + 1
            start = max(stop - _REMEMBERED, FIRST_ORIGIN + horizon - 1)
            if start < stop:
                actual = self.judged.values[start + horizon - 1 : seen, None]
                errors = (self._forward(horizon, start, stop) - actual) * np.sqrt(self.judged.weights)
                known[seen] = _best_weights(errors, max(_HALF_LIFE * seen, _SHORTEST_HALF_LIFE))
            else:
                known[seen] = (np.arange(count) < 2) / 2
        return known[seen]


def _best_weights(errors: Array, half_life: float) -> Array:
    """The convex combination of the errors (m, C, J) with the least square. Old and wild curves count less."""
    from scipy.optimize import nnls

    m, count, _ = errors.shape
    sizes = np.median(np.einsum("tcj,tcj->tc", errors, errors), axis=1)
    shares = 0.5 ** (np.arange(m)[::-1] / half_life) / (sizes + (np.median(sizes) or 1))
    products = np.tensordot(shares, errors @ errors.transpose(0, 2, 1), 1)
    losses = np.diagonal(products)
    if losses.min() <= 1e-14 * losses.max():  # one of them is exact
        return np.eye(count)[losses.argmin()]
    spread = _SPREAD * (shares @ shares) / shares.sum() ** 2
    factor = np.linalg.cholesky((products + spread * np.diag(losses)) / losses.min())
    weights = nnls(factor.T, np.linalg.solve(factor, np.ones(count)), maxiter=100 * count)[0]
    return weights / weights.sum()

"""The default predictor: a convex combination of many cheap forecasts, weighted by their past errors."""

from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import ClassVar

import numpy as np

from sim.auto import correction
from sim.auto.candidates import FAMILIES, Candidates
from sim.auto.coherence import MultiStepModel
from sim.auto.mixture import mixture_share
from sim.auto.thinning import ThinnedFit, kept_points, thinned
from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.linear.simplex import best_convex_weights
from sim.patterns.seasons import Season, check_season, season_of
from sim.predictors.forward import FIRST_ORIGIN, Forward, blocks, growth_for

_REMEMBERED = 600  # the most past errors that the weights are estimated from
_HALF_LIFE = 0.2  # the age at which an error counts half, as a share of the series
_SHORTEST_HALF_LIFE = 10  # that age is at least so many curves
_WEIGHT_PENALTY = 5.0  # spreads the weights over equally good candidates, and weighs as much as so many errors
_LARGE_ERROR = 4.0  # an error of this many times the usual square counts half
_SHARED_FIT = 0.01  # the share of the latest curves that a fit may leave out, so that it serves several origins
_PLAIN_CANDIDATES = 2  # the last and the mean curve, which come first among the candidates


@dataclass(frozen=True, kw_only=True)
class Auto(BuiltIn):
    """A weighted mean of cheap forecasts, with the weights that would have done best on the curves so far.

    Parameters
    ----------
    season : int or str, default "auto"
        The length of the season in curves, `none`, or `auto` to detect it from the curves.

    Notes
    -----
    The candidates are the last curve, the mean curve, and regressions on recent curves, on those of earlier seasons and
    on the covariates, in levels and in changes. Their weights w ≥ 0, with sum one, minimise

        Σ_t a_t ‖Σ_c w_c e_{c,t}‖² + (5/m) Σ_c w_c² Σ_t a_t ‖e_{c,t}‖².

    e_{c,t} is the error of candidate c on curve t when it was fitted to earlier curves alone. a_t falls with the age
    and the size of the errors, and m is their effective number.

    Beyond one step such errors overlap. The fewer distinct ones there are, the more weight goes to a mixture of
    Gaussian models with and without a unit root and a drift, as in `AdaptiveBands`. So any horizon can be forecast.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=11).sample(60, rng=0)
    >>> ftslab.Auto().fit(curves).predict(curves, horizon=1).shape
    (11,)
    """

    uses_dates = True
    revision = 4
    uses_covariates: ClassVar[bool] = True
    handles_season: ClassVar[bool] = True

    season: int | str = "auto"

    def __post_init__(self) -> None:
        check_season(self.season)

    def check(self, n: int, points: int) -> None:
        require_curves("The automatic predictor", FIRST_ORIGIN + 2, n)

    def memory(self, n: int, points: int) -> float:
        return 1500.0 * min(n, 1500) * points

    def fit(self, data: CurvesLike) -> "AutoFit | ThinnedFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        kept = kept_points(curves)
        if kept is not None:
            return ThinnedFit(self.fit(thinned(curves, kept)), curves, kept)
        return AutoFit(curves, season_of(curves, self.season), judged=curves, finds_season=self.season == "auto")


@dataclass(frozen=True, eq=False, repr=False)
class AutoFit:
    """A fit of `Auto`, which does the work for a horizon when that horizon is first asked for.

    The candidates are estimated on `curves`. Their weights come from their errors on `judged`, which are the same
    curves unless the fit was made by `refit`. `finds_season` says that the `season` was chosen from the data.
    """

    curves: Curves
    season: Season
    judged: Curves
    finds_season: bool = False
    _candidates: dict[int, Candidates] = field(default_factory=dict)

    def __repr__(self) -> str:
        chosen = ", ".join(f"{name} {value:.2g}" for name, value in self.tuning.items())
        return f"AutoFit({chosen})"

    @property
    def tuning(self) -> dict[str, float]:
        """The values that were chosen for forecasts one step ahead."""
        return self.tuning_at(1)

    def tuning_at(self, horizon: int) -> dict[str, float]:
        """Return the season, and the weight of each family and of the models in changes, for this horizon."""
        share = _mixture_share(len(self.judged), horizon)
        shares = dict.fromkeys([*FAMILIES, "changes"], 0.0) | {"mixture": share}
        if share < 1:
            candidates = self._fitted(horizon)
            weights = (1 - share) * self._weights(len(self.judged), horizon, len(candidates.families))
            shares |= {name: weights[candidates.families == name].sum() for name in FAMILIES}
            shares["changes"] = weights[candidates.in_changes].sum()
        return {"season": self.season.length} | {f"weight_{name}": float(weight) for name, weight in shares.items()}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)

        curves = as_curves(history)
        origins = np.array([len(curves)])
        share = _mixture_share(len(self.judged), horizon)
        forecast = np.zeros(curves.points)
        if share > 0:
            mixture = MultiStepModel.of(self.curves, self.season)
            forecast += share * mixture.forecasts(curves, origins, horizon)[0]
        if share < 1:
            forecasts = self._fitted(horizon).forecasts(curves, origins)[0]
            forecast += (1 - share) * self._weights(len(self.judged), horizon, len(forecasts)) @ forecasts
        if horizon == 1:
            return self._corrected(forecast, curves)
        return forecast

    def refit(self, curves: CurvesLike) -> "AutoFit":
        """Estimate the candidates on other curves, and keep the weights and the season."""
        return AutoFit(as_curves(curves), self.season, self.judged, self.finds_season)

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """Forecast from each origin from `start` to n − `horizon`, with only what was known when its model was fitted.

        That holds for the coefficients, the weights and, unless it was given, the length of the season.
        """
        stop = len(self.judged) - horizon + 1
        rows = []
        for season, run in groupby(blocks(start, stop, growth_for(horizon)), self._season_for):
            same_season = list(run)
            run_start = max(same_season[0].start, start)
            run_stop = min(same_season[-1].stop, stop)
            fit = AutoFit(self.judged, season, self.judged)
            rows.append(fit._forward_with_fixed_season(run_start, run_stop, horizon))
        return np.concatenate(rows)

    def _season_for(self, block: range) -> Season:
        """The season that the curves before a block of origins show, or the one that was given."""
        if self.finds_season:
            return season_of(self.judged.head(block.start), "auto")
        return self.season

    def _forward_with_fixed_season(self, start: int, stop: int, horizon: int) -> Array:
        """The forecasts from the origins `start` to `stop` − 1, all with this fit's season."""
        if horizon > 1:
            return self._combined(horizon, start, stop)
        fit = partial(_correction, season=self.season)
        forecast = partial(_corrected_forward, season=self.season)
        forward = self.judged.growing(("corrected", self.season), lambda: Forward(fit, forecast))
        return forward.between(self.judged.looking_ahead(1), start, stop)

    def _corrected(self, forecast: Array, history: Curves) -> Array:
        """Correct a forecast one step ahead. This reads the latest errors, so another history gets no correction."""
        judged = self.judged
        if len(judged) <= FIRST_ORIGIN or not np.array_equal(history.values, judged.values):
            return forecast
        earlier = self._recent()
        regressors = correction.features(np.vstack([earlier, forecast]), judged)
        errors = judged.values[-len(earlier) :] - earlier
        coefficients = correction.coefficients(regressors[:, :, :-1], errors, judged.weights)
        return forecast + np.vecdot(coefficients, regressors[:, :, -1])

    def _recent(self) -> Array:
        """The uncorrected forecasts of the last curves, one step ahead."""
        return self._combined(1, max(len(self.judged) - correction.REMEMBERED, FIRST_ORIGIN), len(self.judged))

    def _combined(self, horizon: int, start: int, stop: int) -> Array:
        """The uncorrected forecasts from the origins `start` to `stop` − 1. Each is computed once for a series."""
        known: dict[int, Array] = self.judged.growing(("combined", self.season, horizon), dict)
        rows = []
        for block in blocks(start, stop, growth_for(horizon)):
            count = min(block.stop, stop) - block.start
            if len(known.get(block.start, ())) < count:
                known[block.start] = self._combined_block(horizon, block.start, block.start + count)
            rows.append(known[block.start][max(start - block.start, 0) : count])
        return np.concatenate(rows)

    def _combined_block(self, horizon: int, start: int, stop: int) -> Array:
        """The uncorrected forecasts from origins that share the model and the weights of the origin `start`."""
        share = _mixture_share(start, horizon)
        combined = np.zeros((stop - start, self.judged.points))
        if share > 0:
            combined += share * self._forward_mixture(horizon, start, stop)
        if share < 1:
            forecasts = self._forward_candidates(horizon, start, stop)
            combined += (1 - share) * self._weights(start, horizon, forecasts.shape[1]) @ forecasts
        return combined

    def _fitted(self, horizon: int) -> Candidates:
        """Fit the candidates. Up to the last hundredth of a long series is left out, so that origins share a fit."""
        if horizon not in self._candidates:
            n = len(self.curves)
            step = 2 ** int(np.log2(max(_SHARED_FIT * n, 1)))
            sample = self.curves.head(n - n % step)
            fit = partial(Candidates.fit, sample, self.season, horizon)
            if step > 1:
                self._candidates[horizon] = sample.cached(("candidates", self.season, horizon), fit)
            else:
                self._candidates[horizon] = fit()
        return self._candidates[horizon]

    def _forward_candidates(self, horizon: int, start: int, stop: int) -> Array:
        """Each candidate's forecasts (origins, C, J), from fits to earlier curves alone."""
        fit = partial(Candidates.fit, season=self.season, horizon=horizon)
        forward = self.judged.growing(
            ("candidates", self.season, horizon), lambda: Forward(fit, Candidates.forecasts, growth_for(horizon))
        )
        return forward.between(self.judged.looking_ahead(horizon), start, stop)

    def _forward_mixture(self, horizon: int, start: int, stop: int) -> Array:
        """The mixture's forecasts (origins, J), from fits to earlier curves alone."""
        fit = partial(MultiStepModel.of, season=self.season)
        forecast = partial(MultiStepModel.forecasts, horizon=horizon)
        forward = self.judged.growing(
            ("forward mixture", self.season, horizon), lambda: Forward(fit, forecast, growth_for(horizon))
        )
        return forward.between(self.judged, start, stop)

    def _weights(self, seen: int, horizon: int, count: int) -> Array:
        """The weights of the `count` candidates, from the errors that are known after `seen` curves.

        Before there is any error, the last and the mean curve get half each.
        """
        known: dict[int, Array] = self.judged.growing(("weights", self.season, horizon), dict)
        if seen not in known:
            stop = seen - horizon + 1
            start = max(stop - _REMEMBERED, FIRST_ORIGIN + horizon - 1)
            if start < stop:
                half_life = max(_HALF_LIFE * seen, _SHORTEST_HALF_LIFE)
                known[seen] = _best_weights(self._error_products(horizon, start, stop), half_life)
            else:
                known[seen] = np.zeros(count)
                known[seen][:_PLAIN_CANDIDATES] = 1 / _PLAIN_CANDIDATES
        return known[seen]

    def _error_products(self, horizon: int, start: int, stop: int) -> Array:
        """The inner products (m, C, C) of the candidates' errors from these origins. Each is computed once."""
        known: dict[int, Array] = self.judged.growing(("error products", self.season, horizon), dict)
        missing = [origin for origin in range(start, stop) if origin not in known]
        if missing:
            first, last = missing[0], missing[-1]
            forecasts = self._forward_candidates(horizon, first, last + 1)
            actual = self.judged.values[first + horizon - 1 : last + horizon, None]
            errors = (forecasts - actual) * np.sqrt(self.judged.weights)
            known.update(enumerate(errors @ errors.mT, start=first))
        return np.array([known[origin] for origin in range(start, stop)])


def _correction(curves: Curves, season: Season) -> Array | None:
    """The coefficients of the correction, from the errors on these curves, or None if there are no errors yet."""
    if len(curves) <= FIRST_ORIGIN:
        return None
    earlier = AutoFit(curves, season, curves)._recent()
    # `features` also wants a forecast of the next curve. A copy of the last one stands in, and its column is dropped.
    regressors = correction.features(np.vstack([earlier, earlier[-1]]), curves)[:, :, :-1]
    return correction.coefficients(regressors, curves.values[-len(earlier) :] - earlier, curves.weights)


def _corrected_forward(coefficients: Array | None, curves: Curves, origins: Array, season: Season) -> Array:
    """The corrected forecasts from the `origins` of one block. The last origin is the number of curves."""
    (block,) = blocks(origins[0], origins[0] + 1)
    start = max(block.start - correction.REMEMBERED, FIRST_ORIGIN)
    forecasts = AutoFit(curves, season, curves)._combined(1, start, origins[-1] + 1)
    if coefficients is not None:
        forecasts = forecasts + np.einsum("jp,jpt->tj", coefficients, correction.features(forecasts, curves))
    return forecasts[-len(origins) :]


def _mixture_share(seen: int, horizon: int) -> float:
    """The weight of the mixture after `seen` curves. Errors one step ahead do not overlap, and need none."""
    if horizon == 1:
        return 0.0
    errors = seen - FIRST_ORIGIN - 2 * (horizon - 1)
    return mixture_share(errors, horizon)


def _best_weights(by_curve: Array, half_life: float) -> Array:
    """The weights that minimise the criterion in `Auto`, from the inner products (m, C, C) of the candidates' errors.

    Curve t counts by a_t = 2^(−age/half_life) / (s_t + 4·median(s)), where s_t is the median of its squared errors.
    """
    m, count, _ = by_curve.shape
    sizes = np.median(np.diagonal(by_curve, axis1=1, axis2=2), axis=1)
    recency = 0.5 ** (np.arange(m)[::-1] / half_life)
    usual_size = np.median(sizes)
    if usual_size == 0:
        usual_size = 1.0
    weights = recency / (sizes + _LARGE_ERROR * usual_size)
    products = np.tensordot(weights, by_curve, 1)
    losses = np.diagonal(products)
    if losses.min() <= 1e-14 * losses.max():  # one candidate is exact
        return np.eye(count)[losses.argmin()]

    effective_errors = weights.sum() ** 2 / (weights @ weights)
    penalised = products + _WEIGHT_PENALTY / effective_errors * np.diag(losses)
    return best_convex_weights(penalised / losses.min())

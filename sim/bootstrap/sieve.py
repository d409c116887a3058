"""The functional sieve: a VAR for the leading scores and i.i.d. remainders, run forward or backward.

Step numbers are those of Paparoditis and Shang, section 3.2.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.checks import require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, RULES_WITH_A_SHARE, count_components
from sim.linear import var
from sim.progress import steps
from sim.resampling.kernels import backward_paths, draw_indices, run_var
from sim.resampling.pseudo import PseudoSeries

_FORGOTTEN = 1e-3  # the burn-in shrinks the influence of the start to this share
_MAX_BURN_IN = 2000  # limits the work for a VAR that is close to a unit root
_CACHED_CURVES = 200  # future curves are built in blocks that stay in the processor's cache
_BATCH_NUMBERS = 120_000  # curves times replicates in a batch, which keeps a batch in the cache
_BLOCK = 64  # a batch has a multiple of so many replicates, which the compiled backward recursion takes at a time


@dataclass(frozen=True, kw_only=True)
class Sieve(BuiltIn):
    """The sieve's settings, shared by the prediction bands and the CUSUM test.

    The number `m` of components is given, or chosen by one of `sim.fpca.counts.RULES`, two of which ask for the share
    `m_variance`. The order `p` of the VAR is given, or `aicc` for the best of 1 to `max_p` that the series can support.
    `var_fit` is `yule_walker` or `least_squares`, and `boot` is the number of replicates B.
    """

    first_defaults = {
        "m": "variance",
        "p": "aicc",
        "m_variance": 0.85,
        "max_p": 9,
        "var_fit": "yule_walker",
        "boot": 1000,
    }

    m: int | str = "variance"
    p: int | str = "aicc"
    m_variance: float = 0.85
    max_p: int = 9
    var_fit: str = "yule_walker"
    boot: int = 1000

    def __post_init__(self) -> None:
        require_count("m", self.m, rules=RULES)
        require_count("p", self.p, rules=["aicc"])
        require_number("m_variance", self.m_variance, 0, 1)
        require_count("max_p", self.max_p)
        require_choice("var_fit", self.var_fit, var.ESTIMATORS)
        require_count("boot", self.boot, 2)

    def unused(self) -> set[str]:
        """The settings that have no effect, given the others."""
        is_used = {"m_variance": self.m in RULES_WITH_A_SHARE, "max_p": self.p == "aicc"}
        return {name for name in is_used if not is_used[name]}

    def check(self, n: int, points: int) -> None:
        """Refuse settings that no series of this size can support."""
        require_rank("m", self.m, min(n - 1, points))
        least_m = 1 if isinstance(self.m, str) else self.m
        least_p = 1 if isinstance(self.p, str) else self.p
        var.require_length(n, least_m, least_p, self.var_fit)

    def fit(self, curves: CurvesLike) -> "SieveFit":
        """Centre the curves, choose m and p, and fit the forward VAR, which are Steps 1 to 3 without their draws."""
        curves = as_curves(curves)
        pca = fpca(curves)
        scores = leading_scores(self, pca)
        forward = var.fit_var(scores, choose_order(self, scores), self.var_fit)
        return assemble_sieve(self, curves, pca, scores, forward)


def leading_scores(settings: Sieve, pca: FPCA) -> Array:
    """Choose m, and return the score vectors ξ_t on the first m principal components, as (n, m)."""
    require_rank("m", settings.m, pca.rank)
    m = count_components(pca, settings.m, settings.m_variance)
    return np.ascontiguousarray(pca.leading(m))


def choose_order(settings: Sieve, scores: Array) -> int:
    """Return the order p of the VAR, which is either fixed or the one with the least AICC."""
    if isinstance(settings.p, str):
        return var.select_order(scores, settings.max_p, settings.var_fit)
    return settings.p


def assemble_sieve(settings: Sieve, curves: Curves, pca: FPCA, scores: Array, forward: var.VAR) -> "SieveFit":
    """Join the components, their scores and the forward VAR, and note the values that were chosen."""
    n, m = scores.shape
    tuning: dict[str, float] = {"m": m}
    if isinstance(settings.p, str):
        tuning["max_p"] = var.highest_order(n, m, settings.max_p, settings.var_fit)
    tuning["p"] = forward.order
    return SieveFit(curves.values, pca, scores, forward, settings.var_fit, tuning)


@dataclass(frozen=True, eq=False)
class SieveDraws:
    """The random part of B replicates: indices into the VAR residuals and into the remainders, each (steps, B)."""

    innovations: Array
    remainders: Array


@dataclass(frozen=True, eq=False)
class SieveFit:
    """A sieve fitted to the `values` of a series. Draws are explicit, so that other code can be fed the same ones."""

    values: Array
    pca: FPCA
    scores: Array
    forward: var.VAR
    var_fit: str
    tuning: dict[str, float]

    @property
    def n(self) -> int:
        return len(self.scores)

    @property
    def m(self) -> int:
        return self.forward.weights.shape[1]

    @property
    def p(self) -> int:
        return self.forward.order

    @cached_property
    def remainders(self) -> Array:
        """The mean plus each remainder U_t, on the grid (n, J)."""
        return self.values - np.dot(self.scores, self.pca.functions[: self.m])  # `@` is slow for m = 1

    @cached_property
    def stable_pair(self) -> tuple[var.VAR, var.VAR]:
        """The forward and the backward VAR that drive pseudo-series. Long paths need both to be stationary."""
        pair = self.forward, var.fit_var(self.scores[::-1], self.p, self.var_fit)
        if self.var_fit == "yule_walker" or all(var.spectral_radius(fit.coefficients) < 1 for fit in pair):
            return pair
        warnings.warn("The least-squares VAR is not stationary; pseudo-series use Yule–Walker.", stacklevel=2)
        return var.fit_var(self.scores, self.p), var.fit_var(self.scores[::-1], self.p)

    def fit_backward(self) -> var.VAR:
        """Fit ξ_t = Σ B_j ξ_{t+j} + u_t to the scores."""
        return self.stable_pair[1]

    @cached_property
    def burn_in(self) -> int:
        """The number of steps after which a path of the forward VAR has forgotten its start at zero."""
        radius = var.spectral_radius(self.stable_pair[0].coefficients)
        radius = min(max(radius, 0.1), 1 - 1e-9)
        steps_to_forget = math.ceil(math.log(_FORGOTTEN) / math.log(radius))  # the start's influence is radius^steps
        return self.p + min(steps_to_forget, _MAX_BURN_IN)

    def batches(self, boot: int) -> Iterator[slice]:
        """Split the replicates into batches. The draws are made batch by batch, so their sizes are part of a result."""
        blocks = max(_BATCH_NUMBERS // self.n // _BLOCK, 1)
        size = blocks * _BLOCK
        return steps([slice(first, min(first + size, boot)) for first in range(0, boot, size)])

    def draw_future(self, rng: np.random.Generator, count: int, horizon: int) -> SieveDraws:
        """Draw for the future curves. Going p steps ahead lets the backward recursion start also where p > k + h."""
        innovations = draw_indices(rng, self.n - self.p, (max(horizon, self.p), count))
        return SieveDraws(innovations, draw_indices(rng, self.n, (horizon, count)))

    def draw_series(self, rng: np.random.Generator, count: int, k: int | None = None) -> SieveDraws:
        """Draw for forward series, or for backward series that keep the last `k` curves."""
        return SieveDraws(self.draw_innovations(rng, count, k), self.draw_remainders(rng, count, k))

    def draw_innovations(self, rng: np.random.Generator, count: int, k: int | None) -> Array:
        """Draw the indices of the residuals e*_t for `count` series, with those of the burn-in."""
        length = self.burn_in + self.n
        if k is not None:
            length += self.p - k
        return draw_indices(rng, self.n - self.p, (length, count))

    def draw_remainders(self, rng: np.random.Generator, count: int, k: int | None) -> Array:
        """Draw the indices of the remainders U*_t for `count` series, for all but the last `k` curves."""
        resampled = self.n if k is None else self.n - k
        return draw_indices(rng, self.n, (resampled, count))

    def future_scores(self, draws: SieveDraws) -> Array:
        """Continue the observed scores by the forward VAR, giving ξ*_{n+1}, ξ*_{n+2}, … as (steps, m, B)."""
        return _run(self.forward, self.scores[-self.p :], draws.innovations)

    def future_curves(self, future_scores: Array, draws: SieveDraws, horizon: int) -> Array:
        """Return X*_{n+h} = X̄ + Σ_j ξ*_{n+h,j} v_j + U*_{n+h}, as (B, J)."""
        curves = self.remainders.take(draws.remainders[horizon - 1], axis=0)
        for first in range(0, len(curves), _CACHED_CURVES):
            block = slice(first, first + _CACHED_CURVES)
            curves[block] += np.dot(future_scores[horizon - 1, :, block].T, self.pca.functions[: self.m])
        return curves

    def forward_series(self, draws: SieveDraws) -> PseudoSeries:
        """Build unconditional pseudo-series, as Paparoditis, Wegner and Wendler use them."""
        return PseudoSeries(self.pca, self._stationary_scores(draws.innovations), draws.remainders)

    def backward_series(self, draws: SieveDraws, future_scores: Array) -> PseudoSeries:
        """Build pseudo-series that end in the observed curves, by Steps 4 to 6 on given draws."""
        k = self.n - len(draws.remainders)
        scores = self.backward_scores(self.fit_backward(), draws.innovations, future_scores, k)
        return self.with_remainders(scores, draws.remainders)

    def backward_scores(self, backward: var.VAR, innovations: Array, future_scores: Array, k: int) -> Array:
        """Run ξ*_t = Σ B_j ξ*_{t+j} + u*_t back from the last k observed scores, giving (n, m, B).

        The noise is u*_t = B(L⁻¹) A⁻¹(L) e*_t. Where p > k, the recursion also starts from the future scores.
        """
        resampled = self.n - k
        count = innovations.shape[1]
        observed = np.broadcast_to(self.scores[resampled:, :, None], (k, self.m, count))
        ends = np.concatenate([observed[: self.p], future_scores])[: self.p]
        forward = self.stable_pair[0]
        paths = backward_paths(
            np.ascontiguousarray(forward.weights),
            np.ascontiguousarray(_centred_residuals(forward)),
            np.ascontiguousarray(innovations),
            self.burn_in,
            np.ascontiguousarray(backward.weights),
            np.ascontiguousarray(ends),
        )
        if self.p >= k:
            return paths[: self.n]
        return np.concatenate([paths[:resampled], observed])

    def with_remainders(self, scores: Array, drawn: Array) -> PseudoSeries:
        """Join pseudo-scores with the `drawn` remainders (n − k, B). The last k curves keep their own."""
        resampled, count = drawn.shape
        indices = np.empty((self.n, count), np.uint32)
        indices[:resampled] = drawn
        indices[resampled:] = np.arange(resampled, self.n)[:, None]
        return PseudoSeries(self.pca, scores, indices)

    def _stationary_scores(self, innovations: Array) -> Array:
        """Return η_t = A⁻¹(L) e*_t, the forward VAR on resampled residuals after its burn-in."""
        return _run(self.stable_pair[0], np.zeros((self.p, self.m)), innovations)[self.burn_in :]


def _run(model: var.VAR, start: Array, innovations: Array) -> Array:
    """Continue a VAR from `start` (p, m), on its centred residuals at the indices `innovations` (steps, B)."""
    return run_var(np.ascontiguousarray(model.weights), start, _centred_residuals(model), innovations)[model.order :]


def _centred_residuals(model: var.VAR) -> Array:
    return model.residuals - model.residuals.mean(axis=0)

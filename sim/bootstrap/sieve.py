"""The functional sieve: a VAR for the leading scores and i.i.d. remainders, run forward or backward.

Step numbers are those of Paparoditis and Shang, section 3.2.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.bootstrap.kernels import draw_indices, pull_backward, run_var
from sim.bootstrap.pseudo import PseudoSeries
from sim.checks import require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, RULES_WITH_A_SHARE, count_components
from sim.linear import var
from sim.progress import steps

_FORGOTTEN = 1e-3  # the burn-in shrinks the influence of the start to this share
_MAX_BURN_IN = 2000
_CACHED_CURVES = 200
_BATCH_NUMBERS = 120_000  # curves times replicates in a batch, which keeps a batch in the cache


@dataclass(frozen=True, kw_only=True)
class Sieve(BuiltIn):
    """The sieve's settings, shared by the prediction bands and the CUSUM test.

    `m` components: a number, or one of `sim.fpca.counts.RULES`, of which two ask for the share `m_variance`.
    VAR order `p`: a number, or `aicc` for the best of 1 to `max_p` that the series can support.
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
        m, p = (1 if isinstance(value, str) else value for value in (self.m, self.p))
        var.require_length(n, m, p, self.var_fit)

    def fit(self, curves: CurvesLike) -> "SieveFit":
        """Steps 1 to 3: centre, choose m and p, and fit the forward VAR."""
        curves = as_curves(curves)
        pca = fpca(curves)
        require_rank("m", self.m, pca.rank)
        m = count_components(pca, self.m, self.m_variance)
        scores = np.ascontiguousarray(pca.leading(m))
        tuning: dict[str, float] = {"m": m}
        if isinstance(self.p, str):
            tuning["max_p"] = var.highest_order(len(scores), m, self.max_p, self.var_fit)
        p = var.select_order(scores, self.max_p, self.var_fit) if isinstance(self.p, str) else self.p
        return SieveFit(
            curves.values, pca, scores, var.fit_var(scores, p, self.var_fit), self.var_fit, tuning | {"p": p}
        )


@dataclass(frozen=True, eq=False)
class SieveDraws:
    """Indices into the VAR residuals and into the remainders, each (steps, B)."""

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
        """Step 4: the forward and the backward VAR. Long paths need both to be stationary."""
        pair = self.forward, var.fit_var(self.scores[::-1], self.p, self.var_fit)
        if self.var_fit == "yule_walker" or all(var.spectral_radius(fit.coefficients) < 1 for fit in pair):
            return pair
        warnings.warn("The least-squares VAR is not stationary; pseudo-series use Yule–Walker.", stacklevel=2)
        return var.fit_var(self.scores, self.p), var.fit_var(self.scores[::-1], self.p)

    @cached_property
    def burn_in(self) -> int:
        radius = np.clip(var.spectral_radius(self.stable_pair[0].coefficients), 0.1, 1 - 1e-9)
        return self.p + min(math.ceil(math.log(_FORGOTTEN) / math.log(radius)), _MAX_BURN_IN)

    def batches(self, boot: int) -> Iterator[slice]:
        size = max(64, _BATCH_NUMBERS // self.n // 64 * 64)
        return steps([slice(first, min(first + size, boot)) for first in range(0, boot, size)])

    def draw_future(self, rng: np.random.Generator, count: int, horizon: int) -> SieveDraws:
        """p steps are enough to start the backward recursion for any k, also where p > k + h."""
        innovations = draw_indices(rng, self.n - self.p, (max(horizon, self.p), count))
        return SieveDraws(innovations, draw_indices(rng, self.n, (horizon, count)))

    def draw_series(self, rng: np.random.Generator, count: int, k: int | None = None) -> SieveDraws:
        """Draws for forward series, or for backward series that keep the last `k` curves."""
        free = self.n - (k or 0)
        length = self.burn_in + free + (0 if k is None else self.p)
        innovations = draw_indices(rng, self.n - self.p, (length, count))
        return SieveDraws(innovations, draw_indices(rng, self.n, (free, count)))

    def future_scores(self, draws: SieveDraws) -> Array:
        """Step 3: ξ*_{n+1}, ξ*_{n+2}, … (steps, m, B), continuing the observed scores."""
        return _run(self.forward, self.scores[-self.p :], draws)

    def future_curves(self, future_scores: Array, draws: SieveDraws, horizon: int) -> Array:
        """Step 3: X*_{n+h} (B, J)."""
        curves = self.remainders.take(draws.remainders[horizon - 1], axis=0)
        for first in range(0, len(curves), _CACHED_CURVES):
            block = slice(first, first + _CACHED_CURVES)
            curves[block] += np.dot(future_scores[horizon - 1, :, block].T, self.pca.functions[: self.m])
        return curves

    def forward_series(self, draws: SieveDraws) -> PseudoSeries:
        """Unconditional pseudo-series, as Paparoditis, Wegner and Wendler use them."""
        return PseudoSeries(self.pca, self._stationary_scores(draws), draws.remainders)

    def backward_series(self, draws: SieveDraws, future_scores: Array) -> PseudoSeries:
        """Steps 5 and 6: pseudo-series that end in the observed curves."""
        free, count = draws.remainders.shape
        observed = np.broadcast_to(self.scores[free:, :, None], (self.n - free, self.m, count))
        paths = self._stationary_scores(draws)
        pull_backward(paths, np.concatenate([observed[: self.p], future_scores])[: self.p], self.stable_pair[1].weights)
        scores = paths[: self.n] if len(paths) >= self.n else np.concatenate([paths[:free], observed])
        own = np.broadcast_to(np.arange(free, self.n, dtype=np.uint32)[:, None], (self.n - free, count))
        return PseudoSeries(self.pca, scores, np.concatenate([draws.remainders, own]))

    def _stationary_scores(self, draws: SieveDraws) -> Array:
        """η: the forward VAR on resampled innovations, after the burn-in."""
        return _run(self.stable_pair[0], np.zeros((self.p, self.m)), draws)[self.burn_in :]


def _run(model: var.VAR, start: Array, draws: SieveDraws) -> Array:
    centred = model.residuals - model.residuals.mean(axis=0)
    return run_var(np.ascontiguousarray(model.weights), start, centred, draws.innovations)[model.order :]

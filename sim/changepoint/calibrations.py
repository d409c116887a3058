"""Three null distributions for the CUSUM statistic (Paparoditis, Wegner and Wendler)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.bootstrap.block import block_indices
from sim.bootstrap.sieve import Sieve
from sim.changepoint.bridges import bridge_maxima
from sim.changepoint.cusum import ChangeTest, cusum
from sim.changepoint.kernels import cusum_maxima, detrended_maxima
from sim.checks import require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs
from sim.linear.longrun import bartlett_sum, plug_in_bandwidth
from sim.progress import steps

_CENTERINGS = ("overall", "split")
_FEWEST_CURVES = 4
_BATCH_NUMBERS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class _Centering(BuiltIn):
    """The null is estimated around the `overall` mean, as in the paper, or with `centering=split` around the
    means on each side of the estimated change. That keeps a large change from passing for dependence, but
    it rejects too often when there is none. `detrended` says that the curves are residuals from a line, so that each
    null series loses its line too."""

    centering: str = "overall"
    detrended: bool = False

    def _maxima(self, scores: Array, indices: Array, table: Array) -> Array:
        return (detrended_maxima if self.detrended else cusum_maxima)(scores, indices, table)

    def memory(self, n: int, points: int) -> float:
        return 32.0 * getattr(self, "boot", 0)

    def _under_null(self, curves: Curves) -> Curves:
        if self.centering == "overall":
            return curves
        found = cusum(curves)
        return curves.with_values(curves.values - np.outer(np.arange(len(curves)) >= found.index, found.change))


@dataclass(frozen=True, kw_only=True)
class SieveTest(Sieve, _Centering):
    """The CUSUM test for a change in the mean, calibrated by the forward sieve bootstrap.

    Parameters
    ----------
    centering : str, default "overall"
        The null is estimated around the `overall` mean, as in the paper, or with `split` around the means on each side
        of the change. That keeps a large change from passing for dependence, but rejects too often.
    detrended : bool, default False
        Whether the curves are residuals from a line, so that each null series loses its line too.
    m : int or str, default "variance"
        The components in the VAR: a number, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    p : int or str, default "aicc"
        The order of the VAR: a number, or `aicc` for the best up to `max_p` that the series can support.
    m_variance : float, default 0.85
        The share that the rules `variance` and `gvr` ask for.
    max_p : int, default 9
        The highest order for `p="aicc"`.
    var_fit : str, default "yule_walker"
        `yule_walker` or `least_squares`.
    boot : int, default 1000
        The number B of replicates.

    Notes
    -----
    The statistic is that of `cusum`, and the p-value is (1 + #{T* ≥ T})/(B + 1).

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.SieveTest().test(curves, rng=1).p_value, 2)
    0.3
    """

    paper = "Paparoditis, Wegner and Wendler (2024)"
    first_defaults = Sieve.first_defaults | {"centering": "overall", "detrended": False}

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("centering", self.centering, _CENTERINGS)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        sieve = self.fit(self._under_null(curves))
        null = np.empty(self.boot)
        for batch in sieve.batches(self.boot):
            pseudo = sieve.forward_series(sieve.draw_series(rng, batch.stop - batch.start))
            null[batch] = self._maxima(pseudo.scores, pseudo.indices, pseudo.remainders)
        return ChangeTest.from_null(cusum(curves), null, sieve.tuning)

    def partial_sums(self, data: CurvesLike, rng: Seed = None) -> Iterator[Array]:
        """`boot` replicates (n, J) of the partial sum process (7), Z*(k/n) = Σ_{t≤k} X*_t / √n.

        X* has mean zero. Apply any functional to each replicate to calibrate it; with the same seed these
        are the replicates behind `test`.

        Parameters
        ----------
        data : Curves or array_like, shape (n, J)
            The series, oldest curve first.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        sieve = self.fit(self._under_null(as_curves(data)))
        rng = np.random.default_rng(rng)
        for batch in sieve.batches(self.boot):
            pseudo = sieve.forward_series(sieve.draw_series(rng, batch.stop - batch.start))
            for replicate in range(len(pseudo)):
                yield np.cumsum(pseudo.values(replicate) - sieve.pca.mean, axis=0) / np.sqrt(sieve.n)


@dataclass(frozen=True, kw_only=True)
class _LongRunTest(_Centering):
    """`bandwidth` of the long-run covariance: a number or `plug_in`."""

    first_defaults = {"centering": "overall", "bandwidth": "plug_in", "boot": 1000, "detrended": False}

    bandwidth: float | str = "plug_in"
    boot: int = 1000

    def __post_init__(self) -> None:
        require_number("bandwidth", self.bandwidth, above=0, rules=["plug_in"])
        require_count("boot", self.boot, 2)
        require_choice("centering", self.centering, _CENTERINGS)

    def check(self, n: int, points: int) -> None:
        require_curves("The CUSUM test", _FEWEST_CURVES, n)

    def _bandwidth(self, data: CurvesLike) -> float:
        return plug_in_bandwidth(data) if isinstance(self.bandwidth, str) else self.bandwidth


@dataclass(frozen=True, kw_only=True)
class BlockTest(_LongRunTest):
    """The CUSUM test for a change in the mean, calibrated by the non-overlapping block bootstrap.

    Parameters
    ----------
    centering : str, default "overall"
        The null is estimated around the `overall` mean, as in the paper, or with `split` around the means on each side
        of the change. That keeps a large change from passing for dependence, but rejects too often.
    detrended : bool, default False
        Whether the curves are residuals from a line, so that each null series loses its line too.
    bandwidth : float or str, default "plug_in"
        Of the long-run covariance: a number, or `plug_in`.
    boot : int, default 1000
        The number B of replicates.
    block_length : int, optional
        By default the bandwidth, rounded up.

    Notes
    -----
    The statistic is that of `cusum`, and the p-value is (1 + #{T* ≥ T})/(B + 1).

    References
    ----------
    Sharipov, Tewes and Wendler (2016).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.BlockTest().test(curves, rng=1).p_value, 2)
    0.17
    """

    paper = "Sharipov, Tewes and Wendler (2016)"
    first_defaults = _LongRunTest.first_defaults | {"block_length": None}

    block_length: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("block_length", self.block_length, rules=[None])

    def unused(self) -> set[str]:
        return set() if self.block_length is None else {"bandwidth"}

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        length = self.block_length or (1 if isinstance(self.bandwidth, str) else math.ceil(self.bandwidth))
        require_curves(f"A block length of {length}", 2 * length, n, "Lower block_length or bandwidth.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        n = len(curves)
        self.check(n, curves.points)
        centred = self._under_null(curves)
        table = fpca(centred).scores
        length = self.block_length or min(max(math.ceil(self._bandwidth(centred)), 1), n // 2)
        null = [
            self._maxima(np.empty((n, 0, count)), block_indices(rng, n, length, count), table)
            for count in steps(_batch_sizes(self.boot, n))
        ]
        return ChangeTest.from_null(cusum(curves), np.concatenate(null), {"block_length": length})


@dataclass(frozen=True, kw_only=True)
class AsymptoticTest(_LongRunTest):
    """The CUSUM test for a change in the mean, calibrated by its limit law.

    Parameters
    ----------
    centering : str, default "overall"
        The null is estimated around the `overall` mean, as in the paper, or with `split` around the means on each side
        of the change. That keeps a large change from passing for dependence, but rejects too often.
    detrended : bool, default False
        Whether the curves are residuals from a line, so that each null series loses its line too.
    bandwidth : float or str, default "plug_in"
        Of the long-run covariance: a number, or `plug_in`.
    boot : int, default 1000
        The number B of replicates.

    Notes
    -----
    The limit is max_t (Σ λ_l B_l(t)²)^½ for independent bridges B_l and the long-run covariance's eigenvalues λ_l. It
    is simulated at n points.

    References
    ----------
    Aue, Rice and Sönmez (2018).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.AsymptoticTest().test(curves, rng=1).p_value, 2)
    0.15
    """

    paper = "Aue, Rice and Sönmez (2018)"
    revision = 2
    first_defaults = _LongRunTest.first_defaults

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        n = len(curves)
        self.check(n, curves.points)
        centred = self._under_null(curves)
        bandwidth = self._bandwidth(centred)
        eigenvalues, _ = leading_eigenpairs(bartlett_sum(fpca(centred).scores, bandwidth))
        null = [
            bridge_maxima(eigenvalues, n, count, rng, self.detrended) for count in steps(_batch_sizes(self.boot, n))
        ]
        return ChangeTest.from_null(cusum(curves), np.concatenate(null), {"bandwidth": bandwidth})


def _batch_sizes(boot: int, n: int) -> list[int]:
    size = max(_BATCH_NUMBERS // n, 16)
    return [min(size, boot - first) for first in range(0, boot, size)]

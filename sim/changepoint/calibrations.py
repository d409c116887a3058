"""Three null distributions for the CUSUM statistic (Paparoditis, Wegner and Wendler).

Each test says in `_null_series` how it draws series without a change. `CusumTest` compares their statistics with the
sample's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from sim.bootstrap.sieve import Sieve
from sim.changepoint.bridges import NormalBridges, can_resample_bridges, resampled_bridges
from sim.changepoint.cusum import cusum
from sim.changepoint.kernels import ResampledVAR, Resamples
from sim.changepoint.sequential import exceedances_to_stop, sequential_p_value
from sim.checks import refuse_text_as_flag, require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.linear.longrun import bartlett_sum, plug_in_bandwidth
from sim.progress import steps
from sim.resampling.block import block_indices
from sim.results.cusum import Cusum
from sim.results.tests import ChangeTest, tie_threshold

_CENTERINGS = ("overall", "split")
_FEWEST_CURVES = 4
_BATCH_NUMBERS = 2_000_000  # curves times replicates in a batch, which bounds the memory
_RESAMPLED_BRIDGES = 256  # the resampled bridges in a batch; a sequential test often needs no more

# Batches of series under the null hypothesis, which are drawn when they are needed, and the values that the data chose.
_NullSeries: TypeAlias = tuple[Iterator[Resamples | NormalBridges], dict[str, float]]


@dataclass(frozen=True, kw_only=True)
class CusumTest(BuiltIn):
    """The part of the CUSUM test that its three calibrations share. They document the settings."""

    centering: str = "overall"
    detrended: bool = False

    if TYPE_CHECKING:  # each calibration has these, and decides their place among its settings

        @property
        def boot(self) -> int: ...

        def check(self, n: int, points: int) -> None: ...

    def memory(self, n: int, points: int) -> float:
        return 32.0 * self.boot

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        return sequential_test(self, as_curves(data), rng, exact_up_to=1.0)

    def _check_shared_settings(self) -> None:
        require_choice("centering", self.centering, _CENTERINGS)
        refuse_text_as_flag("detrended", self.detrended)

    def _null_series(self, curves: Curves, rng: np.random.Generator) -> _NullSeries:
        raise NotImplementedError

    def _under_null(self, curves: Curves) -> Curves:
        """The curves from which the null distribution is estimated."""
        if self.centering == "overall":
            return curves
        observed = _shared_cusum(curves)
        is_after_change = np.arange(len(curves)) >= observed.index
        step = np.where(is_after_change[:, None], observed.change, 0)
        return curves.with_values(curves.values - step)


def sequential_test(
    test: CusumTest, curves: Curves, rng: Seed, exact_up_to: float, all_replicates: bool = False
) -> ChangeTest:
    """The test with the sequential p-value, which is the usual one wherever that is at most `exact_up_to`.

    The result's `null` ends soon after the p-value is settled, unless `all_replicates` are asked for. The p-value is
    the same either way.
    """
    test.check(len(curves), curves.points)
    batches, tuning = test._null_series(test._under_null(curves), np.random.default_rng(rng))
    observed = _shared_cusum(curves)
    threshold = tie_threshold(observed.statistic)
    enough = exceedances_to_stop(test.boot, exact_up_to)
    missing = test.boot + 1 if all_replicates else enough  # the exceedances that are still needed to stop
    maxima = []
    for batch in batches:
        maxima.append(batch.maxima(threshold, missing))
        missing -= int(np.count_nonzero(maxima[-1] >= threshold))
        if missing <= 0:
            break
    null = np.concatenate(maxima)
    p_value = sequential_p_value(observed.statistic, null, enough)
    return ChangeTest(observed.statistic, p_value, observed.index, null, tuning)


def _shared_cusum(curves: Curves) -> Cusum:
    """The statistic, computed once for all tests of a series."""
    return curves.cached("cusum", lambda: cusum(curves))


@dataclass(frozen=True, kw_only=True)
class SieveTest(Sieve, CusumTest):
    """The CUSUM test for a change in the mean, calibrated by the forward sieve bootstrap.

    Parameters
    ----------
    centering : str, default "overall"
        The null is estimated around the `overall` mean, as in the paper, or with `split` around the means on each side
        of the change. That keeps a large change from passing for dependence, but rejects too often.
    detrended : bool, default False
        Whether the curves are residuals from a line, so that each null series loses its line too.
    m : int or str, default "variance"
        The number of components in the VAR, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    p : int or str, default "aicc"
        The order of the VAR: a number, or `aicc` for the best up to `max_p` that the series can support.
    m_variance : float, default 0.85
        The share that the rules `variance` and `gvr` ask for.
    max_p : int, default 9
        The highest order for `p="aicc"`.
    var_fit : str, default "yule_walker"
        The estimator of the VAR: `yule_walker` or `least_squares`.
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
        self._check_shared_settings()

    def _null_series(self, curves: Curves, rng: np.random.Generator) -> _NullSeries:
        """The leading m scores follow the fitted VAR on resampled residuals, and the remainders are resampled."""
        sieve = self.fit(curves)
        model = sieve.stable_pair[0]
        residuals = model.residuals - model.residuals.mean(axis=0)
        remainders = sieve.pca.scores[:, sieve.m :]

        def batches() -> Iterator[Resamples]:
            for batch in sieve.batches(self.boot):
                draws = sieve.draw_series(rng, batch.stop - batch.start)
                scores = ResampledVAR(model.weights, residuals, draws.innovations)
                yield Resamples(remainders, draws.remainders, scores, detrended=self.detrended)

        return batches(), sieve.tuning

    def partial_sums(self, data: CurvesLike, rng: Seed = None) -> Iterator[Array]:
        """Generate `boot` replicates (n, J) of the partial sum process (7), Z*(k/n) = Σ_{t≤k} X*_t / √n.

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
class _LongRunTest(CusumTest):
    """The settings of the two calibrations that rest on a bandwidth for the long-run covariance."""

    first_defaults = {"centering": "overall", "bandwidth": "plug_in", "boot": 1000, "detrended": False}

    bandwidth: float | str = "plug_in"
    boot: int = 1000

    def __post_init__(self) -> None:
        require_number("bandwidth", self.bandwidth, above=0, rules=["plug_in"])
        require_count("boot", self.boot, 2)
        self._check_shared_settings()

    def check(self, n: int, points: int) -> None:
        require_curves("The CUSUM test", _FEWEST_CURVES, n)

    def _bandwidth(self, curves: Curves) -> float:
        if isinstance(self.bandwidth, str):
            return curves.cached("plug-in bandwidth", lambda: plug_in_bandwidth(curves))
        return self.bandwidth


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
        The bandwidth of the long-run covariance, or `plug_in` for `plug_in_bandwidth`.
    boot : int, default 1000
        The number B of replicates.
    block_length : int, optional
        The number of curves in a block. By default it is the bandwidth, rounded up.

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
        least_from_bandwidth = 1 if isinstance(self.bandwidth, str) else math.ceil(self.bandwidth)
        length = self.block_length or least_from_bandwidth
        require_curves(f"A block length of {length}", 2 * length, n, "Lower block_length or bandwidth.")

    def _null_series(self, curves: Curves, rng: np.random.Generator) -> _NullSeries:
        """Whole blocks of curves are drawn with replacement."""
        n = len(curves)
        scores = fpca(curves).scores
        length = self.block_length
        if length is None:
            from_bandwidth = max(math.ceil(self._bandwidth(curves)), 1)
            length = min(from_bandwidth, n // 2)
        batches = (
            Resamples(scores, block_indices(rng, n, length, count), detrended=self.detrended)
            for count in _batch_sizes(self.boot, n)
        )
        return batches, {"block_length": length}


@dataclass(frozen=True, kw_only=True)
class AsymptoticTest(_LongRunTest):
    """The CUSUM test for a change in the mean, calibrated by its limit distribution.

    Parameters
    ----------
    centering : str, default "overall"
        The null is estimated around the `overall` mean, as in the paper, or with `split` around the means on each side
        of the change. That keeps a large change from passing for dependence, but rejects too often.
    detrended : bool, default False
        Whether the curves are residuals from a line, so that each null series loses its line too.
    bandwidth : float or str, default "plug_in"
        The bandwidth of the long-run covariance, or `plug_in` for `plug_in_bandwidth`.
    boot : int, default 1000
        The number B of replicates.

    Notes
    -----
    The limit is max_t (Σ λ_l B_l(t)²)^½ for independent bridges B_l and the long-run covariance's eigenvalues λ_l. It
    is simulated at n points. The bridges' increments are resampled from a fixed table of normal scores, which moves a
    probability by about 0.004/n. They are new normal numbers for n < 30, for over 100,000 replicates, for more than 64
    eigenvalues that matter, and for `detrended` curves.

    References
    ----------
    Aue, Rice and Sönmez (2018).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.AsymptoticTest().test(curves, rng=1).p_value, 2)
    0.16
    """

    paper = "Aue, Rice and Sönmez (2018)"
    revision = 3
    first_defaults = _LongRunTest.first_defaults

    def _null_series(self, curves: Curves, rng: np.random.Generator) -> _NullSeries:
        """Independent bridges are weighted by the eigenvalues of the long-run covariance."""
        n = len(curves)
        bandwidth = self._bandwidth(curves)
        long_run_covariance = bartlett_sum(fpca(curves).scores, bandwidth)
        eigenvalues = np.maximum(np.linalg.eigvalsh(long_run_covariance)[::-1], 0)
        batches: Iterator[Resamples | NormalBridges]
        if not self.detrended and can_resample_bridges(eigenvalues, n, self.boot):
            counts = _batch_sizes(self.boot, n, _RESAMPLED_BRIDGES)
            batches = (resampled_bridges(eigenvalues, n, count, rng) for count in counts)
        else:
            counts = _batch_sizes(self.boot, n)
            batches = (NormalBridges(eigenvalues, n, count, rng, self.detrended) for count in counts)
        return batches, {"bandwidth": bandwidth}


def _batch_sizes(boot: int, n: int, largest: int = _BATCH_NUMBERS) -> Iterator[int]:
    """Split `boot` replicates of n curves into batches of at most `largest`, and generate their sizes."""
    size = min(max(_BATCH_NUMBERS // n, 16), largest)
    return steps([min(size, boot - first) for first in range(0, boot, size)])

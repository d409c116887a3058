"""The memory parameter d of the leading score, by the local Whittle method."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.results.tests import ChangeTest

_FREQUENCY_RATE = 0.6  # by default the n^0.6 lowest frequencies are used
_SEARCHED = (-1.0, 2.0)  # the range in which d is estimated
_FEWEST_CURVES = 12  # a shorter series has too few low frequencies


def memory_parameter(data: CurvesLike, frequencies: int | None = None) -> float:
    """The local Whittle estimate of the memory parameter d of the leading score.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    frequencies : int, optional
        The number m of lowest frequencies, by default n to the power 0.6.

    Returns
    -------
    float
        The estimate, between −1 and 2. For d below ¾, its standard error is about 1/(2√m).

    References
    ----------
    Li, Robinson and Shang (2021).

    Examples
    --------
    >>> import ftslab
    >>> process = ftslab.BasisProcess(scores=[ftslab.ARFIMA(d=0.3)])
    >>> round(ftslab.memory_parameter(process.sample(5000, rng=1)), 1)
    0.3
    """
    require_count("frequencies", frequencies, 3, rules=[None])
    logs, periodogram = _low_periodogram(fpca(data).scores[:, 0], frequencies)
    return _whittle_estimate(logs, periodogram)


@dataclass(frozen=True, kw_only=True)
class MemoryTest(BuiltIn):
    """A test that the leading score has a given memory parameter, by the local Whittle likelihood.

    Parameters
    ----------
    null_memory : float, default 0.0
        The parameter under the null hypothesis.
    frequencies : int, optional
        The number of lowest frequencies, by default n to the power 0.6.

    Notes
    -----
    The likelihood ratio is our own form. Strong short memory passes for long memory, as an AR coefficient of 0.6 does.

    References
    ----------
    Li, Robinson and Shang (2021).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.MemoryTest().test(curves, rng=1).p_value, 2)
    0.62
    """

    paper = "Li, Robinson and Shang (2021)"
    valid_under = "independence"

    null_memory: float = 0.0
    frequencies: int | None = None

    def __post_init__(self) -> None:
        require_number("null_memory", self.null_memory, -0.5, 0.75)
        require_count("frequencies", self.frequencies, 3, rules=[None])

    @property
    def hypothesis(self) -> str:
        """The null hypothesis, in words."""
        return f"the memory parameter d = {self.null_memory:g}"

    def check(self, n: int, points: int) -> None:
        _require_length(n, self.frequencies)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import chdtrc

        logs, periodogram = _low_periodogram(fpca(as_curves(data)).scores[:, 0], self.frequencies)
        estimate = _whittle_estimate(logs, periodogram)
        gain = _objective(self.null_memory, logs, periodogram) - _objective(estimate, logs, periodogram)
        m = len(logs)
        likelihood_ratio = max(2 * m * gain, 0)
        statistic = likelihood_ratio / (1 + 1 / m)
        tuning = {"memory": estimate, "frequencies": m}
        return ChangeTest(statistic, float(chdtrc(1, statistic)), 0, tuning=tuning)


def _require_length(n: int, frequencies: int | None) -> None:
    require_curves("The local Whittle method", _FEWEST_CURVES, n)
    if frequencies is not None:
        require_curves(f"frequencies={frequencies}", 2 * frequencies + 1, n, "Lower frequencies.")


def _low_periodogram(score: Array, frequencies: int | None) -> tuple[Array, Array]:
    """The centred logarithms of the lowest Fourier frequencies, and the periodogram there."""
    _require_length(len(score), frequencies)
    count = frequencies or int(len(score) ** _FREQUENCY_RATE)
    periodogram = np.abs(np.fft.rfft(score / score.std())[1 : count + 1]) ** 2
    if periodogram.max() < 1e-16:
        raise InputError("The leading score has no power at low frequencies, so its memory cannot be told.")
    logs = np.log(np.arange(1, count + 1))
    return logs - logs.mean(), periodogram


def _objective(d: float, logs: Array, periodogram: Array) -> float:
    """Return the local Whittle objective log mean_j(λ_j^{2d} I_j), with the logarithms of the λ_j centred."""
    return float(np.log(np.mean(np.exp(2 * d * logs) * periodogram)))


def _whittle_estimate(logs: Array, periodogram: Array) -> float:
    """Return the memory parameter that minimises `_objective`."""
    from scipy.optimize import minimize_scalar

    return float(minimize_scalar(_objective, bounds=_SEARCHED, args=(logs, periodogram), method="bounded").x)

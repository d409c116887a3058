"""The functional ARMA process."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sim.checks import InputError, require_choice, require_count
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.linear.var import spectral_radius, windows
from sim.model_formula import AFTER_BURN_IN, GRID_AND_BURN_IN, ON_EVEN_GRID, ModelFormula
from sim.processes.innovations import as_innovations
from sim.processes.operators import IntegralOperator, Operator, as_matrix
from sim.protocols import Innovations

_CURVES_FOR_INNOVATIONS = 100  # the true forecast recovers the innovations from this many past curves
_PAPER_FORMULA = "_paper_formula"  # the attribute that `in_notation_of_paper` sets
_CHECKED_POINTS = 500  # a finer grid hardly moves the spectral radius, and its matrices may not fit in memory


@dataclass(frozen=True, kw_only=True)
class FARMA(BuiltIn):
    """The functional ARMA process on equally spaced points of [0, 1].

    Parameters
    ----------
    ar : sequence of IntegralOperator or float, optional
        The operators A_j, from lag 1. A number is that multiple of the identity.
    ma : sequence of IntegralOperator or float, optional
        The operators B_j.
    innovations : Innovations or str, default "motion"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 101
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.
    start : str, default "zero"
        The first curve: `zero` or `cosine`.

    Notes
    -----
    X_t = Σ_j A_j X_{t−j} + ε_t + Σ_j B_j ε_{t−j}. Settings that are not stationary are refused.

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.FARMA(ar=[ftslab.IntegralOperator("minimum", 0.5)], ma=[0.3]).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """

    first_defaults = {"ar": [], "ma": [], "innovations": "motion", "points": 101, "burn_in": 100, "start": "zero"}

    ar: Sequence[Operator] = ()
    ma: Sequence[Operator] = ()
    innovations: Innovations | str = "motion"
    points: int = 101
    burn_in: int = 100
    start: str = "zero"

    def __post_init__(self) -> None:
        require_count("points", self.points, 3)
        require_count("burn_in", self.burn_in, 0)
        require_choice("start", self.start, ["zero", "cosine"])
        as_innovations(self.innovations)
        for name, operators in (("ar", self.ar), ("ma", self.ma)):
            if not isinstance(operators, Sized):
                raise InputError(f"{name}={operators} must be a list with an operator for each lag, such as [0.5].")
        points = min(self.points, _CHECKED_POINTS)
        for operator in self.ma:
            as_matrix(operator, points)  # this checks the operator
        if self.ar:
            require_stationary(spectral_radius(np.array([as_matrix(operator, points) for operator in self.ar])))

    def memory(self, n: int, points: int) -> float:
        return 32.0 * points * ((len(self.ar) + len(self.ma)) * points + self.burn_in)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        if _PAPER_FORMULA in vars(self):
            return vars(self)[_PAPER_FORMULA]
        terms = []
        symbols = {}
        values = {}
        components: dict[str, object] = {"": as_innovations(self.innovations)}
        for setting, letter, series in (("ar", "A", "X"), ("ma", "B", r"\varepsilon")):
            if setting == "ma":
                terms.append(r"\varepsilon_t")
            for lag, operator in enumerate(getattr(self, setting), 1):
                symbol = f"{letter}_{{{lag}}}"
                terms.append(f"{symbol} {series}_{{t-{lag}}}")
                if isinstance(operator, IntegralOperator):
                    components[f"The operator ${symbol}$"] = operator
                else:
                    symbols[f"{setting}.{lag - 1}"] = symbol
                    values[f"{setting}.{lag - 1}"] = operator
        start = AFTER_BURN_IN
        if self.start == "cosine":
            start = r"The recursion starts with the curve $\cos(u)$, and its first $n_0$ curves are discarded."
        text = f"The curves follow $$X_t = {' + '.join(terms)}.$$ {ON_EVEN_GRID} {start}"
        return ModelFormula(text, symbols | GRID_AND_BURN_IN, components, values)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        p = len(self.ar)
        q = len(self.ma)
        noise = self.noise(self.burn_in + n + q, np.random.default_rng(rng))
        series = np.concatenate([np.zeros((p, self.points)), noise[q:]])
        if q:
            series[p:] += windows(noise[:-1], q - 1).copy() @ self._stacked(self.ma)
        if self.start == "cosine":
            series[p] = np.cos(np.linspace(0, 1, self.points))
        if p:
            operator = self._stacked(self.ar)
            # Each past is a view of the p curves before a curve, so it sees what the earlier steps have added.
            pasts = sliding_window_view(series.ravel(), p * self.points)
            for past, curve in zip(pasts[self.points :: self.points], series[p + 1 :], strict=False):
                curve += past.dot(operator)
        return Curves(series[-n:])

    def noise(self, count: int, rng: np.random.Generator) -> Array:
        return as_innovations(self.innovations).draw(count, self.points, rng)

    def conditional_mean(self, history: Curves) -> Array:
        """The true model's forecast of the next curve, without the innovations' own mean.

        Past innovations are recovered from the curves, starting from zero, which needs an invertible moving average.
        """
        p = len(self.ar)
        q = len(self.ma)
        ar = self._stacked(self.ar)
        ma = self._stacked(self.ma)
        values = history.values[-_CURVES_FOR_INNOVATIONS:]
        innovations = np.zeros((q + len(values) - p, self.points))
        if q:
            innovations[q:] = values[p:]
            if p:
                innovations[q:] -= windows(values[:-1], p - 1).copy() @ ar
            for t in range(q, len(innovations)):
                innovations[t] -= innovations[t - q : t].ravel() @ ma
        last_curves = values[len(values) - p :]
        last_innovations = innovations[len(innovations) - q :]
        return last_curves.ravel() @ ar + last_innovations.ravel() @ ma

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        """Draw (count, J) from the true distribution of the next curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        count : int
            How many to draw.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
        return self.conditional_mean(history) + self.noise(count, rng)

    def _stacked(self, operators: Sequence[Operator]) -> Array:
        """The matrix (lags·J, J) that acts on the last curves, oldest first."""
        blocks = [as_matrix(operator, self.points).T for operator in reversed(operators)]
        return np.concatenate([np.empty((0, self.points)), *blocks])


def in_notation_of_paper(process: FARMA, formula: ModelFormula) -> FARMA:
    """Give a new process a paper's own formula. That is no field, so it enters no key and no comparison."""
    vars(process)[_PAPER_FORMULA] = formula
    return process


def require_stationary(radius: float, what: str = "The process", remedy: str = "Lower its coefficients.") -> None:
    """Refuse a model whose spectral radius is not below one."""
    if radius >= 1 - 1e-9:
        raise InputError(f"{what} is not stationary: its spectral radius is {radius:.3f} and must be below 1. {remedy}")

"""A change in the mean of any process."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_choice, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed, as_curves
from sim.model_formula import ModelFormula
from sim.protocols import Process

_SHAPES: dict[str, Callable[[Array], Array]] = {
    "constant": np.ones_like,
    "linear": lambda t: np.sqrt(3) * t,
    "sine": lambda t: np.sqrt(2) * np.sin(2 * np.pi * t),
}
SHIFTED_CURVES = (
    r"The mean changes after curve $\lfloor \tau n \rfloor$, so that the curves are "
    r"$$X_t(u) + \delta n^{-r} g(u) \, \mathbf{1}(t > \lfloor \tau n \rfloor),$$"
)
SHIFT_SYMBOLS = {"jump": r"\delta", "position": r"\tau", "rate": "r"}
SHAPES_IN_LATEX = {"constant": "1", "linear": r"\sqrt{3} u", "sine": r"\sqrt{2} \sin(2 \pi u)"}


@dataclass(frozen=True)
class MeanShift(BuiltIn):
    """Any process with a change in its mean.

    Parameters
    ----------
    process : Process
        The process without a change.
    jump : float
        The size of the change.
    position : float, default 0.5
        The share of the curves before the change.
    shape : str or callable, default "constant"
        The shape of the change: a function on [0, 1], or `constant`, `linear` or `sine`, which have the norm 1.
    rate : float, default 0.0
        The rate at which the change shrinks with n. A positive rate gives a local alternative.

    Notes
    -----
    The curves after the first ⌊position·n⌋ gain jump·n^−rate·shape(t).

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.MeanShift(ftslab.cusum_model(), jump=0.5).sample(50, rng=0)
    Curves(50 curves, 50 points)
    """

    paper = "Paparoditis, Wegner and Wendler (2024)"
    first_defaults = {"position": 0.5, "shape": "constant", "rate": 0.0}

    process: Process
    jump: float
    position: float = 0.5
    shape: Callable[[Array], Array] | str = "constant"
    rate: float = 0.0

    def __post_init__(self) -> None:
        require_number("jump", self.jump)
        require_number("position", self.position, 0, 1)
        require_number("rate", self.rate)
        if not callable(self.shape):
            require_choice("shape", self.shape, _SHAPES)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        symbols = dict(SHIFT_SYMBOLS)
        if callable(self.shape):
            shape = "g"
            symbols["shape"] = "g"
        else:
            shape = f"g(u) = {SHAPES_IN_LATEX[self.shape]}"
        return ModelFormula(
            f"{SHIFTED_CURVES} with the shape ${shape}$ on $[0, 1]$.",
            symbols,
            {"The process $X_t$": self.process},
        )

    def index(self, n: int) -> int:
        """The number of curves before the change.

        Parameters
        ----------
        n : int
            The number of curves.
        """
        index = int(self.position * n + 1e-9)
        if not 0 < index < n:
            raise InputError(f"position={self.position} leaves no curve on one side of the change; n is {n}.")
        return index

    def sample(self, n: int, rng: Seed = None) -> Curves:
        unchanged = self.process.sample(n, np.random.default_rng(rng))
        return self.apply(as_curves(unchanged))

    def apply(self, curves: Curves) -> Curves:
        """Add the change to any curves.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        """
        shape = self.shape if callable(self.shape) else _SHAPES[self.shape]
        width = np.ptp(curves.grid)
        if width == 0:  # a curve of one point
            width = 1.0
        unit_grid = (curves.grid - curves.grid[0]) / width
        size = self.jump * float(len(curves)) ** -self.rate
        values = curves.values.copy()
        values[self.index(len(curves)) :] += size * shape(unit_grid)
        return curves.with_values(values)

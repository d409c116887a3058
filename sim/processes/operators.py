"""Linear operators on curves, as matrices on J equally spaced points of [0, 1]."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sim.checks import refuse_text_as_flag, require_choice, require_number
from sim.component import BuiltIn
from sim.curves.series import Array
from sim.model_formula import ModelFormula

Kernel: TypeAlias = Callable[[Array, Array], Array]

_KERNELS: dict[str, Kernel] = {
    "exponential": lambda t, s: np.exp((t**2 + s**2) / 2),
    "product": lambda t, s: t * s,
    "minimum": np.minimum,
    "volterra": lambda t, s: np.where(s <= t, s, 0.0),
    "circular": lambda t, s: 1 + np.cos(2 * np.pi * (t - s)),
    "parabolic": lambda t, s: t * (1 - t) * s * (1 - s),
}
_KERNELS_IN_LATEX = {
    "exponential": r"\exp((u^2 + v^2)/2)",
    "product": "uv",
    "minimum": r"\min(u, v)",
    "volterra": r"v \, \mathbf{1}(v \leq u)",
    "circular": r"1 + \cos(2 \pi (u - v))",
    "parabolic": "u (1 - u) v (1 - v)",
}


@dataclass(frozen=True)
class IntegralOperator(BuiltIn):
    """The operator x ↦ scale·∫ ψ(t, s) x(s) ds, with the integral taken as the mean over the grid.

    Parameters
    ----------
    kernel : str or callable
        A function ψ(t, s), or `exponential`, `product`, `minimum`, `volterra`, `parabolic` or `circular`.
    scale : float, default 1.0
        The factor of the kernel.
    shifted : bool, default False
        Whether to evaluate ψ at 1/J, 2/J, …, 1 in place of the grid.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.IntegralOperator("minimum", scale=3).matrix(3).tolist()
    [[0.0, 0.0, 0.0], [0.0, 0.5, 0.5], [0.0, 0.5, 1.0]]
    """

    first_defaults = {"scale": 1.0, "shifted": False}

    kernel: Kernel | str
    scale: float = 1.0
    shifted: bool = False

    def __post_init__(self) -> None:
        require_number("scale", self.scale)
        refuse_text_as_flag("shifted", self.shifted)
        if not callable(self.kernel):
            require_choice("kernel", self.kernel, _KERNELS)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        nodes = r"$1/J, 2/J, \ldots, 1$" if self.shifted else "the grid"
        return ModelFormula(
            r"It maps a curve $x$ to $a \int_0^1 \psi(u, v) x(v) \, dv$ with the kernel "
            f"{kernel_in_latex(self.kernel)}. The kernel is evaluated at {nodes}, and the integral is the "
            "mean over the grid.",
            {"scale": "a"} | kernel_symbols(self.kernel),
        )

    def matrix(self, points: int) -> Array:
        """The operator's matrix (J, J) on equally spaced points of [0, 1].

        Parameters
        ----------
        points : int
            The number J of points of a curve.
        """
        nodes = np.arange(1, points + 1) / points if self.shifted else np.linspace(0, 1, points)
        kernel = self.kernel if callable(self.kernel) else _KERNELS[self.kernel]
        return self.scale / points * kernel(*np.meshgrid(nodes, nodes, indexing="ij"))


Operator: TypeAlias = IntegralOperator | float  # a number is that multiple of the identity


def kernel_in_latex(kernel: Kernel | str) -> str:
    """Write a kernel ψ for a process's formula. One that is given as a function has only its symbol."""
    if callable(kernel):
        return r"$\psi$"
    return rf"$\psi(u, v) = {_KERNELS_IN_LATEX[kernel]}$"


def kernel_symbols(kernel: Kernel | str) -> dict[str, str]:
    """Tie the symbol ψ to the setting `kernel`, where the formula cannot spell the kernel out."""
    return {"kernel": r"\psi"} if callable(kernel) else {}


def as_matrix(operator: Operator, points: int) -> Array:
    """Return the matrix (J, J) of an integral operator, or of a multiple of the identity."""
    if isinstance(operator, IntegralOperator):
        return operator.matrix(points)
    require_number("an operator's factor", operator)
    return operator * np.eye(points)

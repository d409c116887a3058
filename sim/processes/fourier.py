"""The moving average on Fourier coefficients of Aue and Klepsch."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Curves, Seed
from sim.model_formula import FOURIER_FUNCTIONS, ON_EVEN_GRID, ModelFormula
from sim.processes.bases import fourier_functions


@dataclass(frozen=True, kw_only=True)
class FourierFMA(BuiltIn):
    """A moving average of Fourier coefficients. Each sample draws its own operator.

    Parameters
    ----------
    gamma : float, default 1.0
        The entries of A scale as (ij)^−gamma, before A is set to the norm 1.
    scales : str, default "variances"
        Whether the numbers (ij)^−gamma and the 1/i of the innovations are `variances` or standard `deviations`. With
        `mixed`, the former are variances and the latter standard deviations.
    terms : int, default 21
        The number of Fourier functions.
    points : int, default 50
        The number J of points of a curve.
    operator_norm : str, default "spectral"
        The norm in which A is scaled to 1: `spectral` or `frobenius`.

    Notes
    -----
    Z_t = ε_t + A ε_{t−1}.

    References
    ----------
    Aue and Klepsch (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.FourierFMA().sample(50, rng=0)
    Curves(50 curves, 50 points)
    """

    paper = "Aue and Klepsch (2017)"
    first_defaults = {"gamma": 1.0, "scales": "variances", "terms": 21, "points": 50, "operator_norm": "spectral"}

    gamma: float = 1.0
    scales: str = "variances"
    terms: int = 21
    points: int = 50
    operator_norm: str = "spectral"

    def __post_init__(self) -> None:
        require_number("gamma", self.gamma)
        require_choice("scales", self.scales, ["variances", "deviations", "mixed"])
        require_choice("operator_norm", self.operator_norm, ["spectral", "frobenius"])
        require_count("terms", self.terms)
        require_count("points", self.points, 3)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        noise_scale = "variance" if self.scales == "variances" else "standard deviation"
        operator_scale = "standard deviation" if self.scales == "deviations" else "variance"
        norm = "spectral" if self.operator_norm == "spectral" else "Frobenius"
        return ModelFormula(
            r"The curves are $$X_t(u) = \sum_{i=1}^{K} z_{t,i} \varphi_i(u), \qquad z_t = e_t + A e_{t-1},$$"
            rf" where the $\varphi_i$ are the Fourier functions {FOURIER_FUNCTIONS} "
            "The entries $e_{t,i}$ are independent and centred normal, "
            f"with the {noise_scale} $1/i$. Each series has its own matrix $A$, whose entries are drawn independently "
            rf"from centred normal distributions with the {operator_scale} $(ij)^{{-\gamma}}$, and which is then "
            f"scaled to the {norm} norm 1. {ON_EVEN_GRID}",
            {"gamma": r"\gamma", "terms": "K", "points": "J"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng = np.random.default_rng(rng)
        index = np.arange(1, self.terms + 1)
        operator_power = 1.0 if self.scales == "deviations" else 0.5
        noise_power = 0.5 if self.scales == "variances" else 1.0
        deviations = np.outer(index, index) ** (-self.gamma * operator_power)
        operator = rng.standard_normal((self.terms, self.terms)) * deviations
        if self.operator_norm == "spectral":
            operator /= np.linalg.norm(operator, 2)
        else:
            operator /= np.linalg.norm(operator, "fro")
        noise = rng.standard_normal((n + 1, self.terms)) * index**-noise_power
        basis = fourier_functions(self.terms, np.linspace(0, 1, self.points))
        return Curves((noise[1:] + noise[:-1] @ operator.T) @ basis)

"""A panel whose members share a few factors."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.component import BuiltIn
from sim.curves.panel import Panel
from sim.curves.series import Seed
from sim.model_formula import ModelFormula
from sim.processes.arfima import ARFIMA, simulate_all
from sim.processes.bases import orthonormal_basis

_COMPONENTS = 3  # the number of Fourier functions of which a curve is made


@dataclass(frozen=True, kw_only=True)
class FactorPanel(BuiltIn):
    """A panel whose scores on three Fourier functions are common factors times loadings, plus idiosyncratic parts.

    Score k of member i is (√s·a_ik'f_kt + √(1 − s)·e_ikt)/k. The factors f and the idiosyncratic parts e are AR(1)
    series of variance one. The loadings a have length one, and are drawn anew for each sample.

    Parameters
    ----------
    members : int, default 10
        The number of series.
    factors : int, default 1
        The number of common factors of each score.
    common_share : float, default 0.5
        The share s of the variance that is due to the factors. Zero makes the members independent.
    persistence : float, default 0.8
        The factors' AR(1) coefficient.
    own_persistence : float, default 0.0
        The AR(1) coefficient of the idiosyncratic parts e.
    points : int, default 24
        The number J of points.

    References
    ----------
    Gao, Shang and Yang (2019). The constants are ours.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.FactorPanel(members=4).sample(50, rng=0)
    Panel(4 series of 50 curves, 24 points)
    """

    paper = "Gao, Shang and Yang (2019)"

    members: int = 10
    factors: int = 1
    common_share: float = 0.5
    persistence: float = 0.8
    own_persistence: float = 0.0
    points: int = 24

    def __post_init__(self) -> None:
        require_count("members", self.members)
        require_count("factors", self.factors)
        require_count("points", self.points, _COMPONENTS + 1)
        require_number("common_share", self.common_share, -1e-12, 1 + 1e-12)
        require_number("persistence", self.persistence, -1, 1)
        require_number("own_persistence", self.own_persistence, -1, 1)

    def memory(self, n: int, points: int) -> float:
        return 200.0 * n * points * self.members

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            r"Series $i$ of a panel of $N$ has the curves $$X_{i,t}(u) = \sum_{k=1}^{3} \frac{1}{k} \left( "
            r"\sqrt{s} \, a_{i,k}^\top f_{k,t} + \sqrt{1 - s} \, e_{i,k,t} \right) \varphi_k(u),$$ where the "
            r"$\varphi_k$ are the first Fourier functions, made orthonormal on $J$ equally spaced points of "
            "$[0, 1]$. The $r$ factors in each $f_{k,t}$ and the $e_{i,k,t}$ are independent Gaussian AR(1) "
            r"series of variance 1, with the coefficients $\rho_f$ and $\rho_e$. The loadings $a_{i,k}$ are "
            "uniform on the unit sphere, and are drawn anew for each panel.",
            {
                "members": "N",
                "factors": "r",
                "common_share": "s",
                "persistence": r"\rho_f",
                "own_persistence": r"\rho_e",
                "points": "J",
            },
        )

    def sample(self, n: int, rng: Seed = None) -> Panel:
        require_count("n", n)
        generator = np.random.default_rng(rng)

        def autoregressions(coefficient: float, count: int) -> np.ndarray:
            model = ARFIMA(ar=coefficient, scale=float(np.sqrt(1 - coefficient**2)))
            return simulate_all([model] * (count * _COMPONENTS), n, generator).reshape(n, count, _COMPONENTS)

        loadings = generator.standard_normal((self.members, self.factors, _COMPONENTS))
        loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
        common = np.einsum("ifk,tfk->tik", loadings, autoregressions(self.persistence, self.factors))
        idiosyncratic = autoregressions(self.own_persistence, self.members)
        share = np.clip(self.common_share, 0, 1)
        scores = (np.sqrt(share) * common + np.sqrt(1 - share) * idiosyncratic) / np.arange(1, _COMPONENTS + 1)
        grid = np.linspace(0, 1, self.points)
        return Panel(scores @ orthonormal_basis("fourier", _COMPONENTS, grid, np.full(self.points, 1 / self.points)))

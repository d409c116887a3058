"""The FARMA models of the papers."""

from sim.checks import require_number
from sim.model_formula import AFTER_BURN_IN, GRID_AND_BURN_IN, ON_EVEN_GRID, ModelFormula
from sim.processes.farma import FARMA, in_notation_of_paper
from sim.processes.innovations import as_innovations
from sim.processes.operators import IntegralOperator, kernel_in_latex, kernel_symbols
from sim.protocols import Innovations


def bands_model(
    b: float = 0.0, c: float = 0.0, innovations: Innovations | str = "motion", points: int = 101, burn_in: int = 100
) -> FARMA:
    """The functional ARMA process of the paper on prediction bands.

    Parameters
    ----------
    b : float, default 0.0
        The coefficient of the second lag.
    c : float, default 0.0
        The coefficient of the moving average.
    innovations : Innovations or str, default "motion"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 101
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.

    Returns
    -------
    FARMA

    Notes
    -----
    Model (23): X_t = Ψ(X_{t−1}) + b·X_{t−2} + B_t + c·B_{t−1}, where Ψ has the kernel 0.34·exp((t² + s²)/2).

    References
    ----------
    Paparoditis and Shang (2023).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.bands_model(b=0.4, c=0.8).sample(50, rng=0)
    Curves(50 curves, 101 points)
    """
    require_number("b", b)
    require_number("c", c)
    kernel = IntegralOperator("exponential", 0.34, shifted=True)
    ar = (kernel, b) if b else (kernel,)
    ma = (c,) if c else ()
    process = FARMA(ar=ar, ma=ma, innovations=innovations, points=points, burn_in=burn_in)
    formula = ModelFormula(
        r"The curves follow model (23) of Paparoditis and Shang (2023), $$X_t(u) = \int_0^1 \psi(u, v) "
        r"X_{t-1}(v) \, dv + b X_{t-2}(u) + \varepsilon_t(u) + c \varepsilon_{t-1}(u),$$ with the kernel "
        r"$\psi(u, v) = 0.34 \exp((u^2 + v^2)/2)$."
        rf" {ON_EVEN_GRID} The kernel is evaluated at $1/J, 2/J, \ldots, 1$, and the integral is the mean over "
        f"the grid. {AFTER_BURN_IN}",
        {"b": "b", "c": "c"} | GRID_AND_BURN_IN,
        {"": as_innovations(innovations)},
        {"b": b, "c": c},
    )
    return in_notation_of_paper(process, formula)


def regions_model(scale: float = 3.0, points: int = 100) -> FARMA:
    """The autoregression of the paper on prediction regions.

    Parameters
    ----------
    scale : float, default 3.0
        The factor of the operator.
    points : int, default 100
        The number J of points of a curve.

    Returns
    -------
    FARMA

    Notes
    -----
    Model (6.2): X_t(u) = scale·∫₀ᵘ s·X_{t−1}(s) ds plus a Brownian bridge. It opens with the curve cos(u).

    References
    ----------
    Zhu and Politis (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.regions_model().sample(50, rng=0)
    Curves(50 curves, 100 points)
    """
    operator = IntegralOperator("volterra", scale)
    process = FARMA(ar=(operator,), innovations="bridge", points=points, burn_in=0, start="cosine")
    formula = ModelFormula(
        r"The curves follow model (6.2) of Zhu and Politis (2017), $$X_t(u) = a \int_0^u v X_{t-1}(v) \, dv + "
        r"\varepsilon_t(u),$$ from $X_1(u) = \cos(u)$ on."
        f" {ON_EVEN_GRID} The integral is a sum with the weight $1/J$ at each point.",
        {"scale": "a", "points": "J"},
        {"": as_innovations(process.innovations)},
        {"scale": scale},
    )
    return in_notation_of_paper(process, formula)


def cusum_model(
    scale: float = 0.49,
    second_scale: float = 0.0,
    kernel: str = "product",
    innovations: Innovations | str = "bridge",
    points: int = 50,
    burn_in: int = 100,
) -> FARMA:
    """The FAR(1) or FAR(2) of the paper on change points.

    Parameters
    ----------
    scale : float, default 0.49
        The factor C of the operator at lag 1.
    second_scale : float, default 0.0
        The factor of the operator at lag 2.
    kernel : str, default "product"
        `product` for C·s·t, `minimum` for C·min(s, t), or another name of `IntegralOperator`.
    innovations : Innovations or str, default "bridge"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 50
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.

    Returns
    -------
    FARMA

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.cusum_model(scale=0.49).sample(50, rng=0)
    Curves(50 curves, 50 points)
    """
    require_number("second_scale", second_scale)
    scales = (scale, second_scale) if second_scale else (scale,)
    ar = tuple(IntegralOperator(kernel, scale) for scale in scales)
    process = FARMA(ar=ar, innovations=innovations, points=points, burn_in=burn_in)
    formula = ModelFormula(
        r"As in Paparoditis, Wegner and Wendler (2024), the curves follow $$X_t(u) = \int_0^1 \psi(u, v) (C_1 "
        r"X_{t-1}(v) + C_2 X_{t-2}(v)) \, dv + \varepsilon_t(u),$$"
        f" with the kernel {kernel_in_latex(kernel)}. {ON_EVEN_GRID} The integral is the mean over the "
        f"grid. {AFTER_BURN_IN}",
        {"scale": "C_1", "second_scale": "C_2"} | kernel_symbols(kernel) | GRID_AND_BURN_IN,
        {"": as_innovations(innovations)},
        {"scale": scale, "second_scale": second_scale, "kernel": kernel},
    )
    return in_notation_of_paper(process, formula)

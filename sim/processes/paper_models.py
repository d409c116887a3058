"""The FARMA models of the papers."""

from sim.checks import require_number
from sim.processes.farma import FARMA
from sim.processes.operators import IntegralOperator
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
        `motion`, `bridge`, `squared_bridges`, `smooth` or `student`, or an object with a method `draw`.
    points : int, default 101
        The number J of points of a curve.
    burn_in : int, default 100
        The curves that are dropped at the start.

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
    return FARMA(ar=ar, ma=(c,) if c else (), innovations=innovations, points=points, burn_in=burn_in)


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
    return FARMA(ar=(operator,), innovations="bridge", points=points, burn_in=0, start="cosine")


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
        The factor C of the first lag's kernel.
    second_scale : float, default 0.0
        That of the second lag's.
    kernel : str, default "product"
        `product` for C·s·t, `minimum` for C·min(s, t), or another name of `IntegralOperator`.
    innovations : Innovations or str, default "bridge"
        `motion`, `bridge`, `squared_bridges`, `smooth` or `student`, or an object with a method `draw`.
    points : int, default 50
        The number J of points of a curve.
    burn_in : int, default 100
        The curves that are dropped at the start.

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
    return FARMA(ar=ar, innovations=innovations, points=points, burn_in=burn_in)

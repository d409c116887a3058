"""The FARMA models of the papers."""

from sim.checks import require_number
from sim.processes.farma import FARMA
from sim.processes.operators import IntegralOperator
from sim.protocols import Innovations


def bands_model(
    b: float = 0.0, c: float = 0.0, innovations: Innovations | str = "motion", points: int = 101, burn_in: int = 100
) -> FARMA:
    """Model (23) of Paparoditis and Shang: FAR(1), FAR(2) with `b`, FARMA(2, 1) with `b` and `c`."""
    require_number("b", b)
    require_number("c", c)
    kernel = IntegralOperator("exponential", 0.34, shifted=True)
    ar = (kernel, b) if b else (kernel,)
    return FARMA(ar=ar, ma=(c,) if c else (), innovations=innovations, points=points, burn_in=burn_in)


def regions_model(scale: float = 3.0, points: int = 100) -> FARMA:
    """Model (6.2) of Zhu and Politis, which opens with the curve cos(t)."""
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
    """The FAR(1) of Paparoditis, Wegner and Wendler, or their FAR(2) with a `second_scale`."""
    require_number("second_scale", second_scale)
    scales = (scale, second_scale) if second_scale else (scale,)
    ar = tuple(IntegralOperator(kernel, each) for each in scales)
    return FARMA(ar=ar, innovations=innovations, points=points, burn_in=burn_in)

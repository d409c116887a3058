"""Bands from bootstrap prediction errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sim.bands.caveats import too_few_errors
from sim.bands.result import Bands, check_interval, check_request, support_of
from sim.bootstrap.errors import BootstrapErrors
from sim.bootstrap.prediction import SieveBootstrap
from sim.bootstrap.residual import ResidualBootstrap
from sim.checks import require_choice
from sim.component import BuiltIn
from sim.curves import CurvesLike, Seed, as_curves
from sim.protocols import Predictor


@dataclass(frozen=True, kw_only=True)
class _BootstrapBands(BuiltIn):
    """`pointwise` intervals are `symmetric`, (22) at each point, or `equal_tailed`.
    `interval` restricts the bands to a part [a, b] of the grid."""

    pointwise: str = "symmetric"
    interval: Sequence[float] | None = None

    def _check_bands(self) -> None:
        require_choice("pointwise", self.pointwise, ["symmetric", "equal_tailed"])
        check_interval(self.interval)

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        """Bands for the curve `horizon` steps ahead, with all levels from one bootstrap."""
        check_request(levels, horizon)
        curves = as_curves(data)
        support = support_of(curves, self.interval)
        bootstrap: Callable[..., BootstrapErrors] = self.errors  # type: ignore[attr-defined]
        sample = bootstrap(curves, predictor, horizon, rng)
        equal_tailed = self.pointwise == "equal_tailed"
        bands = Bands.from_errors(sample.forecast[support], sample.errors[:, support], levels, equal_tailed)
        count, what = min((len(curves), "curves"), (len(sample.errors), "bootstrap replicates"))
        return bands.describing(sample.tuning, support, too_few_errors(levels, count, what))


@dataclass(frozen=True, kw_only=True)
class SieveBands(SieveBootstrap, _BootstrapBands):
    """The prediction bands of Paparoditis and Shang, for any predictor.

    >>> from sim import FAR, bands_model
    >>> curves = bands_model().sample(100, 0)
    >>> SieveBands(boot=200).bands(curves, FAR(), levels=[0.8, 0.95], rng=1).upper.shape
    (2, 101)
    """

    first_defaults = SieveBootstrap.first_defaults | {"pointwise": "symmetric", "interval": None}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_bands()


@dataclass(frozen=True, kw_only=True)
class ResidualBands(ResidualBootstrap, _BootstrapBands):
    """Studentised bands from the predictive roots of Zhu and Politis, for the kernel predictor."""

    first_defaults = ResidualBootstrap.first_defaults | {"pointwise": "symmetric", "interval": None}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_bands()

"""The experiments of Zhu and Politis: coverage of prediction regions, and bootstrap against true errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sim import (
    FARMA,
    BandMethod,
    BootstrapErrors,
    Curves,
    InputError,
    KernelPredictor,
    Predictor,
    ResidualBootstrap,
    fpca,
)
from sim.bands.metrics import covered
from sim.bands.regions import NORMS, Region, measure, prediction_region
from sim.bands.result import checked_bands
from sim.calls import check_bands, check_size, offers
from sim.checks import require_choice, require_count, require_number
from sim.curves.series import Array, read_only
from sim.fpca.components import require_rank
from sim.protocols import ErrorBootstrap, KnownProcess
from sim.results.bands import Bands
from studies.experiments.base import (
    Draw,
    Experiment,
    Outcome,
    Record,
    chosen,
    points_of,
    working_memory,
)

_CURVES_DRAWN = 5  # in the figure of a sample


@dataclass(frozen=True, kw_only=True)
class RegionCoverage(Experiment):
    """The share of `futures` next curves in the region: a ball in `norm`, or with `norm=band` the method's band.

    `coverage` centres the futures on the estimate, as the paper does; `coverage_true` on the true operator.
    """

    first_defaults = {"n": 100, "norm": "l2", "level": 0.95, "futures": 1000}
    criteria = ("coverage", "coverage_true", "radius")
    stream = ("process", "n")
    batched = ("norm", "level")
    labels = ("level",)
    measurable = ("region", "futures", "curves", "level")

    process: FARMA
    predictor: Predictor
    method: Any
    n: int = 100
    norm: str = "l2"
    level: float = 0.95
    futures: int = 1000

    def __post_init__(self) -> None:
        _require_known_operator(self.process)
        require_count("n", self.n)
        require_choice("norm", self.norm, [*NORMS, "band"])
        require_number("level", self.level, 0, 1)
        require_count("futures", self.futures)
        if not offers(self.method, BandMethod if self.norm == "band" else ErrorBootstrap):
            raise InputError(f"norm={self.norm} does not suit this method: bands need norm=band, balls a bootstrap.")
        check_bands(self.method, self.predictor, [self.level], self.n, self.process.points)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        def generate() -> tuple[Any, Array]:
            rng = draw.data_rng()
            return self.process.sample(self.n, rng), self.process.noise(self.futures, rng)

        curves, noise = draw.once((id(self.process), self.futures), generate)
        truth = self.process.conditional_mean(curves)
        futures = read_only(truth + noise)
        sample = None
        if any(cell.norm != "band" for cell in batch):
            sample = self._bootstrap_errors(curves, draw)
        records = []
        for cell in batch:
            draw._seed_generators()
            with draw.working_on(cell):
                region: Any
                if sample is None or cell.norm == "band":
                    region, record = cell._band_coverage(curves, truth, noise, draw)
                else:
                    region, record = cell._ball_coverage(curves, sample, futures, noise)
                records.append(record | self.measured(region=region, futures=futures, curves=curves, level=cell.level))
        return records

    def _band_coverage(self, curves: Curves, truth: Array, noise: Array, draw: Draw) -> tuple[Bands, Record]:
        """Return the method's band, and the share of next curves that lie wholly in it."""
        bands = self.method.bands(curves, self.predictor, [self.level], 1, draw.method_rng())
        bands = checked_bands(bands, [self.level], curves.points)
        noise = noise[:, bands.support]
        # Where the noise is zero, so are the true curve and the band, up to the influence of the start.
        varies = noise.any(axis=0)

        def coverage(center: Array) -> float:
            return covered(bands.lower, bands.upper, center + noise)[:, varies].all(axis=1).mean()

        record = {
            "coverage": coverage(bands.forecast),
            "coverage_true": coverage(truth[bands.support]),
            "radius": np.mean(bands.upper - bands.lower) / 2,
        }
        return bands, record | chosen(bands.tuning)

    def _ball_coverage(
        self, curves: Curves, sample: BootstrapErrors, futures: Array, noise: Array
    ) -> tuple[Region, Record]:
        """Return the ball around the forecast, and the share of next curves that lie in it."""
        region = prediction_region(curves, sample, self.level, self.norm)
        record = {
            "coverage": np.mean(measure(noise, self.norm, curves) <= region.radius),
            "coverage_true": region.contains(futures).mean(),
            "radius": region.radius,
        }
        return region, record | chosen(sample.tuning)

    def _bootstrap_errors(self, curves: Curves, draw: Draw) -> BootstrapErrors:
        """Return the bootstrap's errors. All kinds of residuals share one kernel fit, which is most of the work."""
        predictor = self.predictor
        if type(self.method) is not ResidualBootstrap or type(predictor) is not KernelPredictor:
            return self.method.errors(curves, predictor, 1, draw.method_rng())
        fit = draw.once(("kernel fit", id(self.process), predictor), lambda: predictor.fit(curves))
        return self.method.roots(fit, 1, draw.method_rng())

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        coverages = {name: Outcome(records[name], "probability") for name in ("coverage", "coverage_true")}
        return coverages | {"radius": Outcome(records["radius"])}

    def memory(self) -> float:
        return working_memory(self.n + self.futures, points_of(self.process), self.process, self.predictor, self.method)


@dataclass(frozen=True, kw_only=True)
class ErrorDensity(Experiment):
    """The kernel estimator's error at curve number n + `curve` of one reference series, on its `component`.

    A replication gives one true error, from a new series, and one bootstrap error, from the reference series.
    """

    first_defaults = {"n": 200, "curve": 1, "component": 1, "residuals": "fitted", "oversmoothing": 1.0}
    criteria = ("true_bias", "bootstrap_bias", "true_sd", "bootstrap_sd")
    aggregates = ("true_sd", "bootstrap_sd")
    arrays = ("grid", "truth", "estimate", "sample")
    measurable = ("true_error", "bootstrap_error")
    figures = ("density", "operator", "sample")
    stream = ("process", "n")
    batched = ("curve", "component")

    process: FARMA
    predictor: KernelPredictor
    n: int = 200
    curve: int = 1
    component: int = 1
    residuals: str = "fitted"
    oversmoothing: float = 1.0

    def __post_init__(self) -> None:
        _require_known_operator(self.process)
        require_count("n", self.n)
        require_count("curve", self.curve)
        require_count("component", self.component)
        require_rank("component", self.component, min(self.n - 1, self.process.points))
        self._bootstrap().check_predictor(self.predictor)
        check_size(self.n, self.process.points, self.predictor)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        reference = self.process.sample(self.n + max(cell.curve for cell in batch), draw.study_rng())
        learning = reference.head(self.n)
        reference_fit = self.predictor.fit(learning)
        new_fit = self.predictor.fit(draw.series(self.process, self.n))
        records = []
        for cell in batch:
            history = reference.head(self.n + cell.curve)
            direction = fpca(learning).functions[cell.component - 1]
            truth = self.process.conditional_mean(history)
            resampled = self._bootstrap().estimation_errors(reference_fit, history, draw.method_rng(), direction)
            record = {
                "true_error": (new_fit.predict(history) - truth) @ (direction * learning.weights),
                "bootstrap_error": resampled[0],
            }
            record |= self.measured(**record)
            drawn = {"grid": learning.grid, "truth": truth, "estimate": reference_fit.predict(history)}
            drawn["sample"] = learning.values[self.n // 2 :][:_CURVES_DRAWN]
            if draw.rep == 0:  # the figures show the first replication only
                record |= drawn
            records.append(record)
        return records

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes: dict[str, Outcome] = {}
        for source in ("true", "bootstrap"):
            errors = records[f"{source}_error"]
            spread = errors.std()
            if spread == 0:
                spread = 1.0  # the numerator below is zero too
            # By the delta method, a replication's influence on the SD s is ((e − mean)² − s²) / (2s).
            linearised = errors.std() + ((errors - errors.mean()) ** 2 - errors.var()) / (2 * spread)
            outcomes |= {f"{source}_bias": Outcome(errors), f"{source}_sd": Outcome(linearised)}
        return outcomes

    def _bootstrap(self) -> ResidualBootstrap:
        return ResidualBootstrap(residuals=self.residuals, oversmoothing=self.oversmoothing, boot=2)


def _require_known_operator(process: object) -> None:
    """Refuse a process whose conditional mean is unknown, or which has a moving-average part."""
    if not offers(process, KnownProcess) or getattr(process, "ma", None):
        raise InputError("This study needs an autoregression whose true operator is known, such as process=volterra.")

"""The benchmark's two experiments: rolling origins, scored beside the naive forecast and the true model.

A method that refuses a task fails on that task, with its reason, and does not stop the other methods.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from sim import AdaptiveBands, Bands, Curves, LastCurve, score_bands
from sim.bands.result import check_request
from sim.calls import check_bands, offers
from sim.checks import require_number
from sim.curves.series import Array
from studies.experiments.base import Draw, Outcome, Record
from studies.experiments.criteria import ratio
from studies.experiments.declarations import BUILT_IN
from studies.experiments.origins import RollingSeries, averaged
from studies.experiments.rolling import EachOrigin, RollingOrigin, _Rolling

_FUTURES = 2000  # draws of the next curve, whose quantiles are the true model's bands
# The criteria that are not relative to a reference forecast.
_PLAIN = ("coverage_pointwise", "coverage_uniform", "interval_score", "mse")
# Each relative criterion, with the plain criterion and the reference forecast that it is divided by.
_RELATIVE = {"score_to_naive": ("interval_score", "naive"), "mse_to_naive": ("mse", "naive")}
_TO_TRUTH = {"score_to_true": ("interval_score", "true"), "mse_to_true": ("mse", "true")}


class _HasFutures(Protocol):
    """A process that knows the conditional distribution of its next curve."""

    def conditional_mean(self, history: Curves) -> Array:
        """Return the true model's forecast (J,) of the next curve."""

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        """Draw next curves (count, J) from their conditional distribution."""


@dataclass(frozen=True, kw_only=True)
class _Scored(_Rolling):
    """A rolling evaluation that also scores the naive forecast, which is the last curve with adaptive bands."""

    revision = 2
    uses_dates = True  # the adaptive bands of the naive forecast look for a season in the dates

    def _check(self, n: int, points: int) -> None:
        check_request([self.level], self.horizon)
        require_number("test_share", self.test_share, 0, 1)

    def _evaluate(
        self, batch: Sequence[Self], series: RollingSeries, origins: Sequence[int], draw: Draw
    ) -> list[Record]:
        """Return each cell's mean scores, together with those of the reference forecasts, which all methods share."""
        curves = series.targets
        levels = [cell.level for cell in batch]
        super()._check(len(curves), curves.points)
        check_bands(self.method, self._predictor, levels, origins[0], curves.points)

        def at_origin(past: Curves) -> list[Record]:
            records: list[Record] = [{} for _ in levels]
            for name, bands in self._reference_bands(past, levels, draw).items():
                scores = score_bands(bands, series.actual(past, self.horizon))
                for row, record in enumerate(records):
                    record |= {f"{name}_{criterion}": scores[criterion][row] for criterion in ("interval_score", "mse")}
            return records

        name = ("yardsticks", self._scale(), curves.member, self.horizon, *levels, *origins)
        shared = draw.once(name, lambda: averaged(series.at_origins(at_origin, origins, self.horizon)))
        records = super()._evaluate(batch, series, origins, draw)
        return [record | references for record, references in zip(records, shared, strict=True)]

    def _scale(self) -> str:
        """Name the transform under which the curves are scored. Simulated curves have none."""
        return ""

    def _reference_bands(self, past: Curves, levels: Sequence[float], draw: Draw) -> dict[str, Bands]:
        """Return the bands of the reference forecasts at one origin, by name."""
        return {"naive": AdaptiveBands().bands(past, LastCurve(), levels, self.horizon)}

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes = {}
        for name in _PLAIN:
            kind = "probability" if BUILT_IN[name].kind == "rate" else "score"
            outcomes[name] = Outcome(records[name], kind)
        for name, (criterion, reference) in (_RELATIVE | _TO_TRUTH).items():
            if f"{reference}_{criterion}" in records:
                outcomes[name] = Outcome(ratio(records[criterion], records[f"{reference}_{criterion}"]))
        return outcomes


@dataclass(frozen=True, kw_only=True)
class BenchmarkOnProcess(_Scored, RollingOrigin):
    """A simulated task. One step ahead, the true model's bands are quantiles of the process's own `futures`."""

    first_defaults = {"bounds": None}
    criteria = (*_PLAIN, *_RELATIVE, *_TO_TRUTH)
    aggregates = (*_RELATIVE, *_TO_TRUTH)

    def _reference_bands(self, past: Curves, levels: Sequence[float], draw: Draw) -> dict[str, Bands]:
        references = super()._reference_bands(past, levels, draw)
        process: Any = self.process
        if self.horizon == 1 and offers(process, _HasFutures):
            mean = process.conditional_mean(past)
            errors = process.futures(past, _FUTURES, draw.study_rng()) - mean
            references["true"] = Bands.from_errors(mean, errors, levels, equal_tailed=True)
        return references


@dataclass(frozen=True, kw_only=True)
class BenchmarkOnData(_Scored, EachOrigin):
    """A real series as a task. A replication is one forecast origin."""

    first_defaults = {"bounds": None}
    criteria = (*_PLAIN, *_RELATIVE)
    aggregates = tuple(_RELATIVE)
    ranked_by = None

    def _scale(self) -> str:
        return self.transform

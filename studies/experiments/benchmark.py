"""The benchmark's two experiments: rolling origins, scored beside the naive forecast and the true model.

A method that refuses a task fails there, with its reason, and does not stop the others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from sim import AdaptiveBands, Bands, Curves, LastCurve, score_bands
from sim.bands.result import check_request
from sim.calls import check_bands
from sim.checks import require_number
from sim.curves.series import Array
from studies.experiments.base import Draw, Outcome, Record
from studies.experiments.criteria import ratio
from studies.experiments.origins import Walk, averaged
from studies.experiments.rolling import EachOrigin, RollingOrigin, _Rolling

_FUTURES = 2000
_PLAIN = ("coverage_pointwise", "coverage_uniform", "interval_score", "mse")
_RELATIVE = {"score_to_naive": ("interval_score", "naive"), "mse_to_naive": ("mse", "naive")}
_TO_TRUTH = {"score_to_true": ("interval_score", "true"), "mse_to_true": ("mse", "true")}


@dataclass(frozen=True, kw_only=True)
class _Scored(_Rolling):
    """The naive forecast is the last curve, with adaptive bands."""

    revision = 2
    uses_dates = True  # the adaptive bands of the naive forecast do

    def _check(self, n: int, points: int) -> None:
        check_request([self.level], self.horizon)
        require_number("test_share", self.test_share, 0, 1)

    def _evaluate(self, batch: Sequence[Self], walk: Walk, origins: Sequence[int], draw: Draw) -> list[Record]:
        curves = walk.targets
        levels = [cell.level for cell in batch]
        super()._check(len(curves), curves.points)
        check_bands(self.method, self._predictor, levels, origins[0], curves.points)

        def at_origin(past: Curves) -> list[Record]:
            records: list[Record] = [{} for _ in levels]
            for name, bands in self._yardsticks(past, levels, draw).items():
                scores = score_bands(bands, walk.actual(past, self.horizon))
                for row, record in enumerate(records):
                    record |= {f"{name}_{criterion}": scores[criterion][row] for criterion in ("interval_score", "mse")}
            return records

        shared = draw.once(
            ("yardsticks", getattr(self, "transform", ""), curves.member, self.horizon, *levels, *origins),
            lambda: averaged(walk.at_origins(at_origin, origins, self.horizon)),
        )
        return [own | other for own, other in zip(super()._evaluate(batch, walk, origins, draw), shared, strict=True)]

    def _yardsticks(self, past: Curves, levels: Sequence[float], draw: Draw) -> dict[str, Bands]:
        return {"naive": AdaptiveBands().bands(past, LastCurve(), levels, self.horizon)}

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes = {name: Outcome(records[name], "probability" if "coverage" in name else "score") for name in _PLAIN}
        return outcomes | {
            name: Outcome(ratio(records[criterion], records[f"{other}_{criterion}"]))
            for name, (criterion, other) in (_RELATIVE | _TO_TRUTH).items()
            if f"{other}_{criterion}" in records
        }


@dataclass(frozen=True, kw_only=True)
class BenchmarkOnProcess(_Scored, RollingOrigin):
    """One step ahead, the true model's bands are quantiles of the process's own `futures`."""

    first_defaults = {"bounds": None}
    criteria = (*_PLAIN, *_RELATIVE, *_TO_TRUTH)
    aggregates = (*_RELATIVE, *_TO_TRUTH)

    def _yardsticks(self, past: Curves, levels: Sequence[float], draw: Draw) -> dict[str, Bands]:
        found = super()._yardsticks(past, levels, draw)
        process = self.process
        if self.horizon == 1 and hasattr(process, "futures") and hasattr(process, "conditional_mean"):
            mean = process.conditional_mean(past)
            errors = process.futures(past, _FUTURES, draw.study_rng()) - mean
            found["true"] = Bands.from_errors(mean, errors, levels, equal_tailed=True)
        return found


@dataclass(frozen=True, kw_only=True)
class BenchmarkOnData(_Scored, EachOrigin):
    first_defaults = {"bounds": None}
    criteria = (*_PLAIN, *_RELATIVE)
    aggregates = tuple(_RELATIVE)
    ranked_by = None

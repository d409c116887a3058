"""The audit of the findings. Each replication simulates a whole table of cells whose true means are known."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.checks import require_choice, require_count
from sim.curves.series import Array
from studies.engine.stopping import FIRST_LOOK, next_look
from studies.experiments.base import Draw, Experiment, Record
from studies.experiments.criteria import further
from studies.findings.cells import CellValues
from studies.findings.choice import ChoiceRequest, compare_settings
from studies.findings.claims import read_claims
from studies.findings.importance import importance_of
from studies.findings.verdicts import FAILS, HOLDS, UNDECIDED, Verdict, judge_claim

VALUES = ("normal", "exponential", "lognormal", "rare_rate", "rmse")
_RARE_RATE = 0.02
_SHARED_VARIANCE = 0.5  # of the normal variable behind a value, the part that all cells of a replication have in common
_FAILURE_RATE = 0.1  # the share of the replications that fail in a table with `unequal`


@dataclass(frozen=True, kw_only=True)
class _SimulatedTable(Experiment):
    """A table of `cells` with `rows` replications each.

    The `values` are normal, exponential, lognormal, events with a chance near 0.02, or normal errors whose RMSE is the
    criterion. With `unequal`, the cells have from half to all of the replications, and a tenth of those fail.
    """

    stream: ClassVar[tuple[str, ...]] = ("values", "rows", "cells", "unequal")

    values: str = "normal"
    rows: int = 20
    cells: int = 12
    unequal: bool = False

    def __post_init__(self) -> None:
        require_choice("values", self.values, VALUES)
        require_count("rows", self.rows, 2)
        require_count("cells", self.cells)

    @property
    def centre(self) -> float:
        """The true value of the criterion in a cell without an effect."""
        return _RARE_RATE if self.values == "rare_rate" else 1.0

    def _draw_values(self, factors: Array, rng: np.random.Generator) -> Array:
        """Draw the values (rows, cells), with true criteria of `centre` times `factors`."""
        from scipy.special import log_ndtr, ndtr

        shared = math.sqrt(_SHARED_VARIANCE) * rng.standard_normal((self.rows, 1))
        normal = shared + math.sqrt(1 - _SHARED_VARIANCE) * rng.standard_normal((self.rows, len(factors)))
        if self.values == "normal":
            return factors + normal
        if self.values == "exponential":
            return -factors * log_ndtr(-normal)  # −log Φ(−Z) is exponential with mean 1
        if self.values == "lognormal":
            return factors * np.exp(normal - 0.5)  # E exp(Z − 1/2) = 1
        if self.values == "rare_rate":
            return (ndtr(normal) < _RARE_RATE * factors).astype(float)
        return factors * normal

    def _table(self, values: Array, levels: list[dict[str, int]], rng: np.random.Generator) -> list[CellValues]:
        """Make a cell of each column of `values`, with its `levels` on the axes, as the findings get it from a run."""
        cells = []
        for position, column in enumerate(values.T):
            reps = np.arange(len(column))
            if self.unequal:
                attempted = rng.integers(len(reps) // 2, len(reps), endpoint=True)
                reps = reps[:attempted]
                has_succeeded = rng.random(len(reps)) >= _FAILURE_RATE
                reps = reps[has_succeeded]
            kept = column[reps]
            interval = None
            if self.values == "rmse":
                outcome = further(kept, "rmse")
                kept = outcome.values
                if outcome.interval:
                    interval = outcome.interval(False, 1)  # independent replications, with the horizon 1
            cells.append(CellValues(str(position), levels[position], reps, kept, "lowest", interval=interval))
        return cells


@dataclass(frozen=True, kw_only=True)
class ImportanceAudit(_SimulatedTable):
    """Three axes, of which the first explains 60% of the variation, the second 40%, and no other term anything.

    `covered` is the share of the terms whose interval holds the truth. It is missing for a table whose cells are not
    told apart, since that states no interval. `stated` says how often there were intervals.
    """

    criteria = ("covered", "stated")

    def run(self, draw: Draw) -> Record:
        rng = draw.data_rng()
        axis_lengths = (3, 2, max(self.cells // 6, 2))
        grid = np.indices(axis_lengths).reshape(3, -1)  # a row for each axis, and a column for each cell
        standardised = (grid - grid.mean(axis=1, keepdims=True)) / grid.std(axis=1, keepdims=True)
        factors = 1 + 0.4 * (math.sqrt(0.6) * standardised[0] + math.sqrt(0.4) * standardised[1])
        levels = [dict(zip("abc", place, strict=True)) for place in grid.T.tolist()]
        values = self._draw_values(factors, rng)
        importance = importance_of(self._table(values, levels, rng))

        # The terms with an effect are the harder ones, so each counts as much as all those without.
        truth = np.array([0.6, 0.4, 0, 0, 0, 0, 0])
        is_missed = (truth < importance.frame["ci_lower"]) | (truth > importance.frame["ci_upper"])
        missed = np.mean([is_missed[0], is_missed[1], is_missed[2:].mean()])
        covered = 1 - missed if importance.cells_differ else math.nan
        return {"covered": covered, "stated": importance.cells_differ}


@dataclass(frozen=True, kw_only=True)
class ChoiceAudit(_SimulatedTable):
    """One setting is the best, and all others are worse by so little that some nearly always seem to beat it.

    The best one's scores vary less than theirs, so that the paired differences are skewed against it.
    """

    criteria = ("best_kept",)

    def run(self, draw: Draw) -> Record:
        rng = draw.data_rng()
        factors = np.append(1.0, np.full(self.cells - 1, 1.001))
        levels = [{"setting": position} for position in range(self.cells)]
        values = self._draw_values(factors, rng)
        if self.values in ("normal", "exponential", "lognormal"):
            values[:, 0] = self.centre + (values[:, 0] - self.centre) / 4
        comparison = compare_settings(ChoiceRequest("loss", ["setting"]), self._table(values, levels, rng), {})
        return {"best_kept": comparison.candidates[0].in_set}


@dataclass(frozen=True, kw_only=True)
class ClaimAudit(_SimulatedTable):
    """Claims at the border between true and false, where a wrong verdict is likeliest.

    Every cell's true value is the limit of `at_most` and of `at_least`. So "holds" would be wrong for a claim that is
    just false, and "fails" is wrong as the claim stands. With `sequential`, the verdicts are looked at after each
    further quarter of the replications, as `stop=decided` does, and the first one counts.
    """

    criteria = ("at_most_not_held", "at_most_not_failed", "at_least_not_held", "at_least_not_failed")
    stream = (*_SimulatedTable.stream, "sequential")

    sequential: bool = False

    def run(self, draw: Draw) -> Record:
        rng = draw.data_rng()
        values = self._draw_values(np.ones(self.cells), rng)
        levels = [{"setting": position} for position in range(self.cells)]
        claims = read_claims({word: {"criterion": "value", word: self.centre} for word in ("at_most", "at_least")})
        verdicts = {claim.name: Verdict(claim, UNDECIDED) for claim in claims}
        for count in self._interim_sizes():
            table = self._table(values[:count], levels, rng)
            for claim in claims:
                if verdicts[claim.name].verdict == UNDECIDED:
                    verdicts[claim.name] = judge_claim(claim, table, self.sequential)
        record = {}
        for name, verdict in verdicts.items():
            record[f"{name}_not_held"] = verdict.verdict != HOLDS
            record[f"{name}_not_failed"] = verdict.verdict != FAILS
        return record

    def _interim_sizes(self) -> list[int]:
        """List the numbers of replications at which the claims are judged. The last is that of all of them."""
        sizes = []
        if self.sequential:
            size = FIRST_LOOK
            while size < self.rows:
                sizes.append(size)
                size = next_look(size)
        return [*sizes, self.rows]

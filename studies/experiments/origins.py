"""What the rolling experiments share: their origins, the errors of a point forecast, and their notes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sim import Curves, InputError, Observed, Panel, Predictor, Process
from sim.checks import UnsuitableSize, require_count
from sim.curves.panel import as_panel, members_of
from sim.curves.series import Array
from sim.fpca.components import require_variation
from sim.inference.variance import dependent_standard_error, standard_error
from sim.origins import at_origins
from sim.processes.observed import Observation
from sim.traits import traits_of
from studies.common.labels import in_words
from studies.experiments.base import OF_MEMBER, Draw, Record
from studies.experiments.measures import mean_of

T = TypeVar("T")
_FEWEST_CURVES = 3  # in a training set


@dataclass(frozen=True)
class Origins:
    """The origins from which the last share `test_share` of n curves is forecast, `horizon` steps ahead.

    The training `window` is `expanding`, `sliding` with the length of the first, or a length to slide with.
    """

    n: int
    test_share: float
    horizon: int
    window: int | str

    @property
    def all(self) -> range:
        """The origins, each as the number of curves that its forecast has seen."""
        return range(self.n - round(self.test_share * self.n), self.n - self.horizon + 1)

    @property
    def length(self) -> int | None:
        """The length of a sliding window, or None for an expanding one."""
        if isinstance(self.window, str):
            return self.all.start if self.window == "sliding" else None
        return self.window

    def shortest(self) -> int:
        """Return the length of the shortest training set, and refuse settings that leave none or nothing to test."""
        require_count("window", self.window, _FEWEST_CURVES, rules=["expanding", "sliding"])
        first = self.all.start
        if not self.all or first < _FEWEST_CURVES:
            raise UnsuitableSize(
                f"{self.n} curves leave {first} for training and {self.n - first} for testing, too few for "
                f"horizon={self.horizon}. Use a longer series, or change test_share."
            )
        length = self.length
        if length is None:
            return first
        if length > first:
            raise InputError(f"window={self.window} is longer than the {first} curves of the first training set.")
        return length


@dataclass(frozen=True, eq=False)
class RollingSeries:
    """One series of a rolling experiment.

    Forecasts are scored against the `targets`. If the series has an `observation`, the methods get only the curves that
    are reconstructed from it.
    """

    targets: Curves
    observation: Observation | None = None

    def at_origins(
        self, work: Callable[[Curves], T], origins: Iterable[int], horizon: int, window: int | None = None
    ) -> list[T]:
        """Call `work` on the training set of each origin, as the methods get to see it."""

        def on_what_is_seen(past: Curves) -> T:
            if self.observation is None:
                return work(past)
            reconstructed = self.observation.reconstructed(past.offset, past.offset + len(past))
            return work(reconstructed.looking_ahead(horizon))

        return at_origins(on_what_is_seen, self.targets, origins, horizon, window)

    def origin_of(self, training: Curves) -> int:
        """Return the origin of a training set, as the number of curves of the series up to its end."""
        return training.offset - self.targets.offset + len(training)

    def actual(self, training: Curves, horizon: int) -> Array:
        """Return the curve that is forecast from this training set."""
        return self.targets.values[self.origin_of(training) + horizon - 1]


def rolling_members(series: Curves | Panel) -> dict[str, RollingSeries]:
    """Return the members of a panel by name. A single series has the empty name."""
    return {name: RollingSeries(curves) for name, curves in members_of(series).items()}


def simulated_members(process: Process, n: int, draw: Draw) -> dict[str, RollingSeries]:
    """Draw the replication's series or panel, and return its members by name."""
    if isinstance(process, Observed):
        observation = draw._observation(process, n)
        targets = observation.latent if process.target == "latent" else draw.series(process, n)
        return {"": RollingSeries(targets, observation)}
    series = draw.series(process, n)
    return rolling_members(series if isinstance(series, Panel) else series.expanding())


def over_members(
    evaluate: Callable[[RollingSeries], list[Record]], members: Mapping[str, RollingSeries]
) -> list[Record]:
    """Return for each cell the mean of the records of a panel's members and, beside it, the record of each."""
    by_member = {name: evaluate(series) for name, series in members.items()}
    if "" in by_member:
        return by_member[""]
    records = averaged(list(by_member.values()))
    for member, member_records in by_member.items():
        for overall, record in zip(records, member_records, strict=True):
            overall |= {f"{name}{OF_MEMBER}{member}": value for name, value in record.items()}
    return records


def point_errors(forecast: Array, actual: Array) -> dict[str, float]:
    """Return the mean absolute error, and that in percent of the actual values where these are not zero."""
    sizes = np.abs(actual - forecast)
    is_counted = actual != 0
    percentages = 100 * sizes[is_counted] / np.abs(actual[is_counted])
    errors = {"mae": sizes.mean()}
    if len(percentages):
        errors["mape"] = percentages.mean()
    return errors


def averaged(by_origin: Sequence[Sequence[Record]]) -> list[Record]:
    """Return for each cell the mean of its records over the origins that have them."""
    means = []
    for records in zip(*by_origin, strict=True):
        names = dict.fromkeys(name for record in records for name in record)
        mean_record = {}
        for name in names:
            mean_record[name] = mean_of([record[name] for record in records if name in record])
        means.append(mean_record)
    return means


def overlap_inflation(values: Array) -> float:
    """Return the factor on a standard error that allows for the dependence of errors at neighbouring origins."""
    if len(values) < 2 or not np.ptp(values):
        return 1.0
    return dependent_standard_error(values) / standard_error(values)


def data_notes(curves: Curves | Panel, predictor: Predictor, transform: str) -> list[str]:
    """Return the notes on how the covariates and the transform of real curves enter their scores."""
    notes = covariate_notes(curves, predictor)
    if transform not in ("none", None):
        notes.append(f"Cells with transform={transform} are scored on that scale, not on the data's own.")
    return notes


def covariate_notes(series: Curves | Panel, predictor: Predictor) -> list[str]:
    """Say that a predictor ignores the covariates, or else that they are taken as known in advance."""
    curves = next(iter(members_of(series).values()))
    if (curves.covariates or curves.lagged) and traits_of(predictor).uses_covariates is False:
        return [
            "Of the built-in predictors only auto, ridge and lear use covariates and lagged series, and arhx, "
            "conditional and switching covariates; the others ignore them."
        ]
    if curves.covariates:
        return [
            f"The value of {in_words(list(curves.covariates))} is used at the date that is forecast, as if known in "
            "advance. Give a series that is not as `lagged`, or the errors are too small."
        ]
    return []


def require_members(series: Curves | Panel, predictor: Predictor) -> None:
    """Refuse a series or a panel's member that is constant, and a joint predictor without a panel."""
    if traits_of(predictor).joint:
        as_panel(series)
    for curves in members_of(series).values():
        require_variation(curves)

"""What every record must be, whoever wrote the experiment."""

from collections.abc import Mapping, Sequence

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves
from studies.common.imports import is_own, source_of
from studies.experiments.base import BrokenExperiment, Draw, Experiment, Record, wanted_by

_RESERVED = ("seconds", "failed", "warned")


def checked_records(batch: Sequence[Experiment], draw: Draw) -> list[Record]:
    """One replication of each cell, as labels and finite arrays. A bool stays one, since it makes a rate."""
    records = batch[0].replicate(batch, draw)
    if not isinstance(records, list) or len(records) != len(batch):
        raise BrokenExperiment(
            f"replicate of {source_of(batch[0].code())} must return a list with a dict for each cell."
        )
    return [_checked(record, cell) for record, cell in zip(records, batch, strict=True)]


def check_measures(experiment: Experiment) -> None:
    for name, measure in experiment.measures.items():
        if not experiment.measurable:
            raise InputError(f"{source_of(experiment.code())} takes no measures, since its `measurable` is empty.")
        if name in experiment.criteria or name in experiment.arrays or not _is_usable(name):
            raise InputError(f"A measure cannot be named {name}. Rename it.")
        wanted_by(measure, experiment.measurable)


def _is_usable(name: object) -> bool:
    return isinstance(name, str) and bool(name) and name not in _RESERVED and not set(name) & set("/=")


def _checked(record: Record, experiment: Experiment) -> Record:
    if not isinstance(record, Mapping) or not record:
        returned = "an empty dict" if isinstance(record, Mapping) else type(record).__name__
        raise BrokenExperiment(f"{source_of(experiment.code())} must return a dict of named numbers, not {returned}.")
    checked = {}
    for name, value in record.items():
        if not _is_usable(name) and not is_own(experiment.code()):
            raise BrokenExperiment(
                f"{source_of(experiment.code())} returns the name {name!r}. A name is text without / or =, "
                f"and none of {', '.join(_RESERVED)}."
            )
        checked[name] = _checked_value(name, value, is_for_figures=name in experiment.arrays)
    return checked


def _checked_value(name: str, value: object, is_for_figures: bool) -> Array:
    if isinstance(value, str):
        return np.array(value)
    try:
        array = np.asarray(value.values if isinstance(value, Curves) else value, float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if not is_for_figures and (value is None or not array.size or array.ndim > 2):
        returned = f"the shape {array.shape}" if array.size and value is not None else type(value).__name__
        raise InputError(
            f"for {name}, a replication must return a number, a label, a curve or a matrix, not {returned}"
        )
    if not np.isfinite(array).all():
        raise FloatingPointError(f"{name} is NaN or infinite")
    if array.shape == (1,) and not is_for_figures:
        array = array.reshape(())
    return array.astype(bool) if not array.ndim and np.asarray(value).dtype == bool else array

"""What every record must be, whoever wrote the experiment."""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves, unmasked
from studies.common.imports import is_built_in, source_of
from studies.common.named_array import NamedArray
from studies.experiments.base import OF_MEMBER, BrokenExperiment, Draw, Experiment, Record, wanted_by

RESERVED_NAMES = ("seconds", "failed", "warned")  # the store has rows of these names


def replicated(batch: Sequence[Experiment], draw: Draw) -> list[Record]:
    """Compute one replication of each cell, and return the records as the experiment gives them."""
    records = batch[0].replicate(batch, draw)
    if not isinstance(records, list) or len(records) != len(batch):
        raise BrokenExperiment(
            f"replicate of {source_of(batch[0].code())} must return a list with a dict for each cell."
        )
    return records


def check_measures(experiment: Experiment) -> None:
    """Refuse a measure whose name is taken, or which asks for something that the experiment does not offer."""
    for name, measure in experiment.measures.items():
        if not experiment.measurable:
            raise InputError(f"{source_of(experiment.code())} takes no measures, since its `measurable` is empty.")
        if name in experiment.criteria or name in experiment.arrays or not is_usable_name(name):
            raise InputError(f"A measure cannot be named {name}. Rename it.")
        wanted_by(measure, experiment.offered())


def checked(record: Record, experiment: Experiment, may_be_empty: bool = False) -> Record:
    """Make each outcome a float, a bool, a label, an array or a `NamedArray`, or None where it is missing.

    A replication fails if it has no outcome at all, or lacks one that its experiment cannot do without.
    """
    if not isinstance(record, Mapping) or not (record or may_be_empty):
        returned = "an empty dict" if isinstance(record, Mapping) else type(record).__name__
        raise BrokenExperiment(f"{source_of(experiment.code())} must return a dict of named numbers, not {returned}.")
    outcomes: Record = {}
    for name, value in record.items():
        if not is_usable_name(name) and not is_built_in(experiment.code()):
            raise unusable_name_error(source_of(experiment.code()), name)
        if isinstance(value, float) and math.isfinite(value):
            outcomes[name] = float(value)
        elif name in experiment.arrays:
            outcomes[name] = _for_figures(name, value)
        elif isinstance(value, bool | np.bool_):
            outcomes[name] = bool(value)
        else:
            outcomes[name] = _outcome(name, value)
            if _has_gaps(outcomes[name]) and not experiment.may_be_missing(name.partition(OF_MEMBER)[0]):
                raise FloatingPointError(f"{name} is NaN or infinite")
    if not may_be_empty and all(value is None for value in outcomes.values()):
        raise FloatingPointError(f"{next(iter(outcomes))} is NaN or infinite")
    return outcomes


def is_usable_name(name: object) -> bool:
    """Say whether an outcome may have this name. A slash or an equals sign would split a cell's identifier."""
    if not isinstance(name, str) or not name:
        return False
    return name not in RESERVED_NAMES and "/" not in name and "=" not in name


def unusable_name_error(source: str, name: object) -> BrokenExperiment:
    """Make the error for the code in `source`, which has returned a name that no outcome may have."""
    return BrokenExperiment(
        f"{source} returns the name {name!r}. A name is text without / or =, and none of {', '.join(RESERVED_NAMES)}."
    )


def _for_figures(name: str, value: Any) -> float | Array:
    """Convert one of the experiment's `arrays`, which may have any shape but must be finite."""
    array = _as_numbers(value)
    if not np.isfinite(array).all():
        raise FloatingPointError(f"{name} is NaN or infinite")
    return array if array.ndim else float(array)


def _outcome(name: str, value: Any) -> float | bool | str | Array | NamedArray | None:
    """Convert a value that a replication has returned to the form in which it is stored. None means missing."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, int | np.integer):
        return float(value)
    if _is_absent(value):
        return None

    array = _as_numbers(value)
    if not array.size or array.ndim > 2:
        returned = f"the shape {array.shape}" if array.size else type(value).__name__
        raise InputError(
            f"for {name}, a replication must return a number, a label, a curve or a matrix, not {returned}"
        )
    is_finite = np.isfinite(array)
    if not is_finite.any():
        return None
    names = _entry_names(value)
    is_single = array.shape in ((), (1,))
    if is_single and np.asarray(value).dtype == bool:
        return bool(array.item())
    if is_single and not names:
        return array.item()
    array = np.where(is_finite, array, np.nan)  # also a copy, which later changes of the user's array cannot reach
    return NamedArray(array, names) if names else array


def _is_absent(value: object) -> bool:
    """Say whether a value is None, or one of pandas' marks for a missing value."""
    pandas = sys.modules.get("pandas")
    return value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT))


def _is_labelled_table(value: object) -> bool:
    """Say whether it is a Series or a DataFrame. A worker that has not imported pandas cannot have met one."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def _as_numbers(value: Any) -> Array:
    """Convert to an array of floats, which is empty if that cannot be done."""
    try:
        if isinstance(value, Curves):
            return value.values
        if isinstance(value, Mapping):
            return np.array([np.nan if _is_absent(entry) else float(entry) for entry in value.values()])
        if _is_labelled_table(value):
            return value.astype(object).where(value.notna(), np.nan).to_numpy(float)
        return np.asarray(unmasked(value), float)
    except (TypeError, ValueError):
        return np.empty(0)


def _entry_names(value: Any) -> tuple[tuple[str, ...], ...]:
    """Return the names along each axis of a dict, a Series or a DataFrame, unless they are just the positions."""
    if isinstance(value, Mapping):
        return (_distinct(value),)
    if not _is_labelled_table(value):
        return ()
    are_positions = all(list(axis) == list(range(len(axis))) for axis in value.axes)
    if are_positions:
        return ()
    return tuple(_distinct(axis) for axis in value.axes)


def _distinct(names: Iterable[object]) -> tuple[str, ...]:
    """Write names as text. A repeated one is numbered, so that its occurrences are matched in their order."""
    counts: Counter[str] = Counter()
    texts = []
    for name in map(str, names):
        counts[name] += 1
        texts.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return tuple(texts)


def _has_gaps(outcome: object) -> bool:
    """Say whether a converted outcome is missing, as a whole or in some of its entries."""
    array = outcome.values if isinstance(outcome, NamedArray) else outcome
    return array is None or (isinstance(array, np.ndarray) and bool(np.isnan(array).any()))

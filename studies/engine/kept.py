"""With keep=true, the objects that a measure can use are stored, so that a later measure runs no method again."""

import copy
import io
import pickle
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from studies.common.imports import is_built_in
from studies.engine.sending import Pickler
from studies.experiments.base import OF_MEMBER, BrokenExperiment, Experiment, Record, value_of_measure
from studies.experiments.contract import checked
from studies.experiments.generators import Generators
from studies.experiments.measures import OFFERS, Offers, offers
from studies.store.rows import FAILED, SECONDS, WARNED, Row, failure_text, rows_of, warning_text

_SMALLEST_VIEW = 0.25  # a view of a smaller share of an array is not worth storing the whole array


@dataclass(frozen=True)
class KeptReplication:
    """One replication without its measures: its checked `outcomes`, its CPU time, its warning, and its `offers`.

    The offers go by the ending that a measure's name has in the record. That is empty, or names a panel's member.
    """

    outcomes: Record
    seconds: float
    warning: tuple[int, str] | None
    offers: dict[str, Offers]


def with_offers(experiment: Experiment) -> Experiment:
    """Return a copy of an experiment whose records also hold the objects that a measure can use."""
    recording = copy.copy(experiment)
    object.__setattr__(recording, "measures", {**experiment.measures, OFFERS: offers})
    return recording


def split_offers(record: Record) -> tuple[Record, dict[str, Offers]]:
    """Separate the outcomes in such a record from its offers."""
    if not isinstance(record, Mapping):
        return record, {}  # refused where all records are checked
    kept = {name: value for name, value in record.items() if isinstance(value, Offers)}
    outcomes = {name: value for name, value in record.items() if name not in kept}
    return outcomes, {name.removeprefix(OFFERS): value for name, value in kept.items()}


def without_measures(outcomes: Record, experiment: Experiment) -> Record:
    """Select the experiment's own outcomes."""
    return {name: value for name, value in outcomes.items() if name.partition(OF_MEMBER)[0] not in experiment.measures}


def packed(replication: KeptReplication, experiment: Experiment) -> bytes:
    """Pickle a replication. The experiment's built-in components are left out, since a later run has them too."""
    content = io.BytesIO()
    try:
        _Packer(content, _built_in_components(experiment)).dump(replication)
    except (pickle.PicklingError, TypeError) as error:
        raise BrokenExperiment(f"keep=true cannot store the objects that a measure can use ({error}).") from None
    return content.getvalue()


def measured_rows(content: bytes, key: str, rep: int, experiment: Experiment, seeds: str) -> list[Row]:
    """Make the rows of a replication from what was kept of it, by calling only the experiment's measures."""
    replication = _Unpacker(io.BytesIO(content), _built_in_components(experiment)).load()
    rows: list[Row] = [(key, rep, SECONDS, None, replication.seconds, None)]
    record = {}
    generators = Generators()
    with warnings.catch_warnings(record=True) as caught, generators.preserved():
        warnings.simplefilter("always")
        generators.seed(seeds)
        try:
            for ending, offered in replication.offers.items():
                for name, measure in experiment.measures.items():
                    record[name + ending] = offered.evaluated(partial(value_of_measure, name, measure))
            outcomes = replication.outcomes | checked(record, experiment, may_be_empty=True)
            rows += rows_of(key, rep, outcomes, experiment.arrays)
        except (MemoryError, BrokenExperiment):
            raise
        except (Exception, SystemExit) as error:
            rows.append((key, rep, FAILED, None, 1, failure_text(error)))
    if replication.warning:
        count, message = replication.warning
        rows.append((key, rep, WARNED, None, count, message))
    elif caught:
        rows.append((key, rep, WARNED, None, len(caught), warning_text(caught[0])))
    return rows


def _built_in_components(experiment: Experiment) -> dict[str, Any]:
    return {name: value for name, value in experiment.settings().items() if is_built_in(type(value))}


class _Packer(Pickler):
    """A pickler that writes the name of its setting in place of each of these `components`."""

    def __init__(self, file: io.BytesIO, components: Mapping[str, Any]) -> None:
        super().__init__(file)
        self._names = {id(value): name for name, value in components.items()}

    def persistent_id(self, value: Any) -> str | None:
        return self._names.get(id(value))

    def reducer_override(self, value: Any) -> Any:
        """Store the windows of a series as views of it, so that its curves are stored once and not at each origin."""
        base = value.base if type(value) is np.ndarray else None
        if not isinstance(base, np.ndarray) or not base.flags.c_contiguous or base.dtype.hasobject:
            return super().reducer_override(value)
        if value.nbytes < _SMALLEST_VIEW * base.nbytes:
            return super().reducer_override(value)
        offset = value.ctypes.data - base.ctypes.data
        return np.ndarray, (value.shape, value.dtype, base, offset, value.strides)


class _Unpacker(pickle.Unpickler):
    """An unpickler that puts the `components` back where `_Packer` has written their names."""

    def __init__(self, file: io.BytesIO, components: Mapping[str, Any]) -> None:
        super().__init__(file)
        self._components = components

    def persistent_load(self, name: str) -> Any:
        return self._components[name]

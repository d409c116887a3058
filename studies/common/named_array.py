"""An outcome whose entries have names, as an experiment hands it to the store."""

from dataclasses import dataclass
from typing import TypeAlias

from sim.curves.series import Array

EntryNames: TypeAlias = tuple[tuple[str, ...], ...]  # for each axis of an array, the names of its entries


@dataclass(frozen=True, eq=False)
class NamedArray:
    """A vector or a matrix whose entries are matched by name between replications."""

    values: Array
    names: EntryNames

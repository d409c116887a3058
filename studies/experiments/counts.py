"""The frequency table of a number or a label, as one rate for each value: `NAME.counts[VALUE]`."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from sim.curves.series import Array
from studies.common.labels import label
from studies.experiments.base import Outcome

COUNTS = ".counts"
_MOST_VALUES = 30  # so many values get a row of their own
_REST = "…"  # the row of all other values


def present_in(column: Array) -> Array:
    """Return which entries of a record are not missing. A missing label is None, and a missing number is not finite."""
    if column.dtype == object:
        return np.array([value is not None for value in column.tolist()], bool)
    return np.isfinite(column)


def distinct_values(columns: Iterable[Array]) -> list[str]:
    """List the values that occur, in ascending order. All but the thirty commonest are counted together."""
    counts = Counter(value for column in columns for value in column[present_in(column)].tolist())
    kept = [value for value, _ in counts.most_common(_MOST_VALUES)]
    kept.sort(key=lambda value: (isinstance(value, str), value))  # numbers before labels
    texts = list(dict.fromkeys(map(_as_text, kept)))
    if len(counts) > _MOST_VALUES:
        texts.append(_REST)
    return texts


def shares(name: str, column: Array, values: Sequence[str]) -> dict[str, Outcome]:
    """Return the rows of the frequency table of the record `name`: for each value, whether a replication gave it."""
    texts = np.array([_as_text(value) for value in column.tolist()], object)
    if _REST in values:
        texts[~np.isin(texts, values)] = _REST
    return {f"{name}{COUNTS}[{value}]": Outcome((texts == value).astype(float), "rate") for value in values}


def _as_text(value: object) -> str:
    """Write a value as in a cell's identifier. A slash would split that, so a similar character replaces it."""
    if isinstance(value, float):
        value += 0.0  # turns -0.0 into 0.0
    return label(value).replace("/", "∕")

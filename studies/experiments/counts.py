"""The frequency table of a number or a label, as one rate for each value: `NAME.counts[VALUE]`."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from sim.curves.series import Array
from studies.common.labels import label
from studies.experiments.base import Outcome

COUNTS = ".counts"
_MOST_VALUES = 30
_REST = "…"


def distinct_values(columns: Iterable[Array]) -> list[str]:
    """In their order. Beyond the commonest thirty, all count as one."""
    counts = Counter(value for column in columns for value in column.tolist() if value is not None)
    kept = [value for value, _ in counts.most_common(_MOST_VALUES)]
    kept.sort(key=lambda value: (isinstance(value, str), value))
    return [*dict.fromkeys(map(_as_text, kept)), *[_REST] * (len(counts) > _MOST_VALUES)]


def shares(name: str, column: Array, values: Sequence[str]) -> dict[str, Outcome]:
    texts = np.array([_as_text(value) for value in column.tolist()], object)
    if _REST in values:
        texts[~np.isin(texts, values)] = _REST
    return {f"{name}{COUNTS}[{value}]": Outcome((texts == value).astype(float), "rate") for value in values}


def _as_text(value: object) -> str:
    """A slash would split a cell's identifier."""
    return label(value + 0.0 if isinstance(value, float) else value).replace("/", "∕")

"""Select the rows of a frame by the values of a study's axes, as in `results.summary(m=1)`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, suggest
from studies.common.labels import NOT_APPLICABLE, label


def selected(frame: pd.DataFrame, where: Mapping[str, Any], names: Sequence[str]) -> pd.DataFrame:
    """Keep the rows that have the given value, or one of a list of values, in each column that `where` names.

    `names` are the columns that can be selected by. Values are compared as they stand in a cell's identifier, so the
    number 1 finds `m=1` even on an axis that also holds a word. A row to which an axis does not apply is kept for every
    value of that axis. A value that no row has is an error, since an empty frame would hide a misspelling.
    """
    allowed = [name for name in names if name in frame]
    is_kept = pd.Series(True, frame.index)
    for name, wanted in where.items():
        if name not in allowed:
            raise InputError(f"These results cannot be selected by {name}. {suggest(name, allowed)}")
        texts = frame[name].dropna().map(label).reindex(frame.index)
        levels = list(texts.dropna().unique())
        is_kept &= texts.isin([*_matching_levels(name, wanted, levels), NOT_APPLICABLE])
    return frame[is_kept].reset_index(drop=True) if where else frame


def _matching_levels(name: str, wanted: Any, levels: Sequence[str]) -> list[str]:
    """Return the `levels` of the column `name` that `wanted` stands for, which is one value or several."""
    if isinstance(wanted, np.ndarray | np.generic):
        wanted = wanted.tolist()
    if label(wanted) in levels:  # also a list that is itself one value of the axis
        return [label(wanted)]
    if isinstance(wanted, list | tuple | set | range):
        return [level for value in wanted for level in _matching_levels(name, value, levels)]
    if not levels:
        return []
    raise InputError(f"These results have no {name}={label(wanted)}. {suggest(label(wanted), levels)}")

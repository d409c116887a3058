"""The .tsf files of the Monash forecasting archive: a line for each series, with its start and its values."""

import re

import numpy as np
import pandas as pd

from sim.checks import InputError
from studies.data.formats.frames import reading, table_of
from studies.data.options import ReadOptions
from studies.data.sheet import require_size
from studies.data.tables.table import Table

_STEPS = {"yearly": "12M", "quarterly": "3M", "monthly": "1M", "weekly": "7D", "daily": "1D", "hourly": "1h"}
_STEPS |= {"half_hourly": "30m", "minutely": "1m"}


def is_tsf(content: bytes) -> bool:
    return bool(re.match(rb"(?:\xef\xbb\xbf)?(?:#[^\n]*\n|\s)*@(?:relation|attribute)", content[:20_000]))


def read_tsf(content: bytes, options: ReadOptions) -> Table:
    """A long table of names, times and values."""
    require_size(cells=content.count(b","))
    head, _, data = content.decode("utf-8", errors="replace").partition("@data")
    kinds = re.findall(r"^@attribute +\S+ +(\w+)", head, re.M)
    frequency = re.search(r"^@frequency +(\w+)", head, re.M)
    parts = []
    with reading("a .tsf file"):
        for number, line in enumerate(filter(str.strip, data.splitlines()), 1):
            *attributes, values = line.strip().split(":")
            by_kind = dict(reversed(list(zip(kinds, attributes, strict=True))))
            numbers = np.array(values.replace("?", "nan").split(","), dtype=float)
            part = {"series": by_kind.get("string", f"T{number}")}
            if "date" in by_kind and frequency:
                part["time"] = _times(by_kind["date"], frequency[1], len(numbers))
            parts.append(pd.DataFrame(part | {"value": numbers}))
        return table_of(pd.concat(parts, ignore_index=True), options)


def _times(start: str, frequency: str, count: int) -> np.ndarray:
    counted = re.fullmatch(r"(\d+)_([smh])\w+", frequency)
    step = counted[1] + counted[2] if counted else _STEPS.get(frequency)
    if step is None:
        raise InputError(f"Its @frequency {frequency} is unknown.")
    unit = step[-1]
    first = pd.to_datetime(start, format="%Y-%m-%d %H-%M-%S").to_datetime64()
    offsets = (int(step[:-1]) * np.arange(count)).astype(f"m8[{unit}]")
    return (first.astype("M8[M]" if unit == "M" else "M8[s]") + offsets).astype("M8[s]")

"""The .tsf files of the Monash forecasting archive: a line for each series, with its start and its values."""

import re

import numpy as np
import pandas as pd

from sim.checks import InputError
from studies.data.formats.frames import parsing, table_of
from studies.data.options import ReadOptions
from studies.data.sheet import require_size
from studies.data.tables.table import Table

# The step of each named frequency, as a count and one of NumPy's units.
_STEPS = {
    "yearly": (12, "M"),
    "quarterly": (3, "M"),
    "monthly": (1, "M"),
    "weekly": (7, "D"),
    "daily": (1, "D"),
    "hourly": (1, "h"),
    "half_hourly": (30, "m"),
    "minutely": (1, "m"),
}


def is_tsf(content: bytes) -> bool:
    """Recognise a .tsf file by its first line after the comments."""
    return bool(re.match(rb"(?:\xef\xbb\xbf)?(?:#[^\n]*\n|\s)*@(?:relation|attribute)", content[:20_000]))


def read_tsf(content: bytes, options: ReadOptions) -> Table:
    """Read the series as one long table of names, times and values."""
    require_size(cells=content.count(b","))
    head, _, data = content.decode("utf-8", errors="replace").partition("@data")
    attribute_types = re.findall(r"^@attribute +\S+ +(\w+)", head, re.M)
    frequency = re.search(r"^@frequency +(\w+)", head, re.M)
    frames = []
    with parsing("a .tsf file"):
        for number, line in enumerate(filter(str.strip, data.splitlines()), 1):
            *attributes, values = line.strip().split(":")
            first_of_type: dict[str, str] = {}
            for attribute_type, attribute in zip(attribute_types, attributes, strict=True):
                first_of_type.setdefault(attribute_type, attribute)
            numbers = np.array(values.replace("?", "nan").split(","), dtype=float)
            frame = pd.DataFrame({"series": first_of_type.get("string", f"T{number}"), "value": numbers})
            if "date" in first_of_type and frequency:
                frame.insert(1, "time", _times(first_of_type["date"], frequency[1], len(numbers)))
            frames.append(frame)
        return table_of(pd.concat(frames, ignore_index=True), options)


def _times(start: str, frequency: str, count: int) -> np.ndarray:
    """Return `count` times from the start on, at a frequency such as `hourly` or `10_minutes`."""
    if counted := re.fullmatch(r"(\d+)_([smh])\w+", frequency):
        step, unit = int(counted[1]), counted[2]
    elif frequency in _STEPS:
        step, unit = _STEPS[frequency]
    else:
        raise InputError(f"Its @frequency {frequency} is unknown.")
    first = pd.to_datetime(start, format="%Y-%m-%d %H-%M-%S").to_datetime64()
    offsets = (step * np.arange(count)).astype(f"m8[{unit}]")
    precision = "M8[M]" if unit == "M" else "M8[s]"  # months can be added only to a month
    return (first.astype(precision) + offsets).astype("M8[s]")

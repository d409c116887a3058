"""Which columns of a table are labels and which are values."""

import re

import numpy as np

from sim.checks import InputError, suggest
from sim.curves import Array
from studies.data.grid import grid_of
from studies.data.numerals import is_missing
from studies.data.options import ReadOptions
from studies.data.table import SUMMARY_NAME, Table

_LABEL_NAME = re.compile(
    r"years?|yr|jahr|année|año|date|datum|day|tag|doy|month|mon|monat|week|time|hour|id|index|row|curve|point|grid"
    r"|no\.?|nr\.?|#|unnamed: \d+",
    re.I,
)
_FEWEST_FOR_PATTERN = 3


def split_columns(table: Table, options: ReadOptions, remarks: list[str]) -> tuple[list[int], list[int]]:
    """The label columns and the value columns."""
    width = table.numbers.shape[1]
    if options.labels is not None:
        if options.labels >= width:
            raise InputError(f"labels={options.labels} leaves no values: the table has {width} columns.")
        return list(range(options.labels)), list(range(options.labels, width))
    gridded = _gridded_columns(table)
    labels: list[int] = []
    while len(labels) < width - 1 and _is_label(table, len(labels), gridded, options):
        labels.append(len(labels))
    values = list(range(len(labels), width))
    for column in values[::-1]:
        if len(values) > 1 and column not in gridded and _is_extra(table, column, gridded, column == values[-1]):
            values.remove(column)
            is_time = _is_counter(table.numbers[:, column]) or _LABEL_NAME.fullmatch(table.name(column))
            labels += [column] if is_time else []
            remarks.append(f"The {table.describe(column)} is not taken for data.")
    return labels, values


def chosen_column(table: Table, values: list[int], column: str | int | None, otherwise: str = "") -> int:
    """The one column of values of a long table or series, by name or by its number in the file."""
    names = [table.name(each) or str(table.columns[each]) for each in values]
    if column is None:
        if len(values) == 1:
            return values[0]
        raise InputError(
            f"It has several columns of values ({', '.join(names[:12])}). Choose one with column=NAME{otherwise}."
        )
    everything = range(len(table.columns))
    found = [each for each in everything if table.name(each).casefold() == str(column).strip().casefold()]
    found = found or [each for each in everything if str(table.columns[each]) == str(column)]
    if len(found) > 1:
        numbers = ", ".join(str(table.columns[each]) for each in found)
        raise InputError(f"The columns {numbers} are all named {column}. Give the number, as in column={numbers[0]}.")
    if not found:
        raise InputError(f"It has no column {column}. {suggest(column, names)}")
    return found[0]


def _gridded_columns(table: Table) -> set[int]:
    """The columns whose names form a grid, if all but a few at the ends do."""
    names = table.header or []
    trims = sorted(((start, cut) for start in range(5) for cut in range(3)), key=sum)
    for start, stop in ((start, len(names) - cut) for start, cut in trims):
        if stop - start >= max(2, len(names) / 2) and grid_of(names[start:stop]) is not None:
            is_positional = grid_of(names[start:stop]).tolist() in (  # type: ignore[union-attr]
                list(range(len(names))),
                list(range(1, len(names) + 1)),
            )
            return set(range(start + is_positional, stop))  # V1, V2, … may stand above a label column
    return set()


def _is_label(table: Table, column: int, gridded: set[int], options: ReadOptions) -> bool:
    numbers = table.numbers[:, column]
    if _is_text(table, column):
        return True
    if column in gridded:
        return False
    if _LABEL_NAME.fullmatch(table.name(column)) or _is_counter(numbers) or _is_calendar(table, column):
        return True
    if table.header and not table.name(column):
        return column == 0
    if gridded:
        return column + 1 < min(gridded) or grid_of([table.name(column), table.name(column + 1)]) is None
    return column == 0 and options.curves == "columns" and len(numbers) > 4 and bool((np.diff(numbers) > 0).all())


def _is_extra(table: Table, column: int, gridded: set[int], is_last: bool) -> bool:
    name = table.name(column)
    if SUMMARY_NAME.fullmatch(name) or _LABEL_NAME.fullmatch(name):
        return True
    return is_last and (bool(gridded) or _is_text(table, column) or _is_counter(table.numbers[:, column]))


def _is_text(table: Table, column: int) -> bool:
    is_number = np.isfinite(table.numbers[:, column])
    return sum(not is_missing(cell) for cell in table.cells[~is_number, column]) > is_number.sum()


def _is_counter(numbers: Array) -> bool:
    """Equal steps, as in row numbers, or whole numbers that only rise or only fall for long."""
    steps = np.diff(numbers)
    if len(numbers) < _FEWEST_FOR_PATTERN or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return np.allclose(steps, steps[0], rtol=0.02, atol=0) or (_is_whole(numbers) and len(numbers) >= 8)


def _is_calendar(table: Table, column: int) -> bool:
    """Years, or the months, days or hours that tell rows of the same year apart."""
    numbers, earlier = table.numbers[:, column], table.numbers[:, :column]
    if not _is_whole(numbers) or len(numbers) < _FEWEST_FOR_PATTERN:
        return False
    if _is_years(numbers):
        rest = table.numbers[:, column + 1 :]
        return not _is_years(rest[:, 0]) or 2 * float(np.mean((rest >= 1800) & (rest <= 2200))) < 1
    years = [each for each in range(column) if _is_years(earlier[:, each])]
    has_repeats = bool(years) and 2 * len(np.unique(earlier[:, years[0] :], axis=0)) <= len(numbers)
    return has_repeats and numbers.min() >= 0 and numbers.max() <= 366


def _is_whole(numbers: Array) -> bool:
    return bool((numbers == np.round(numbers)).all())


def _is_years(numbers: Array) -> bool:
    return _is_whole(numbers) and numbers.min() >= 1800 and numbers.max() <= 2200

"""What each column is for: a label, values, or neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, suggest
from sim.curves import Array
from studies.data.grid import clock_hours, grid_of
from studies.data.options import ReadOptions
from studies.data.sheet import SeveralSeries
from studies.data.tables.finder import SUMMARY_NAME
from studies.data.tables.table import Column, Table

_LABEL_NAME = re.compile(
    r"years?|yr|jahr|année|año|date|datum|day|tag|doy|month|mon|monat|week|time|hour|id|index|row|curve|point|grid"
    r"|no\.?|nr\.?|#|unnamed: \d+",
    re.I,
)
_FEWEST_FOR_PATTERN = 3


@dataclass(frozen=True)
class Roles:
    """`gridded` are the `values` whose names form a grid. `extras`, such as a total, are no points of a wide table."""

    labels: list[Column]
    values: list[Column]
    extras: list[Column]
    gridded: list[Column]


def roles_of(table: Table, options: ReadOptions) -> Roles:
    columns = table.columns
    gridded = _gridded(table)
    if options.labels is not None:
        if options.labels >= len(columns):
            raise InputError(f"labels={options.labels} leaves no values: the table has {len(columns)} columns.")
        return Roles(
            columns[: options.labels],
            columns[options.labels :],
            [],
            [column for column in gridded if column in columns[options.labels :]],
        )
    in_grid = set(gridded)
    count = 0
    while count < len(columns) - 1 and _is_label(table, count, in_grid, options):
        count += 1
    labels = columns[:count]
    values = columns[count:]
    extras = list[Column]()
    for column in values[::-1]:
        if len(values) > 1 and column not in in_grid and _is_extra(column, gridded, column is values[-1]):
            values.remove(column)
            extras.insert(0, column)
    labels += [extra for extra in extras if is_counter(extra.numbers) or _LABEL_NAME.fullmatch(extra.name)]
    return Roles(labels, values, extras, [column for column in gridded if column in set(values)])


def named_column(table: Table, name: str | int) -> Column:
    """By name, or by its number in the file."""
    found = [column for column in table.columns if column.name.casefold() == str(name).strip().casefold()]
    found = found or [column for column in table.columns if str(column.position) == str(name)]
    if len(found) > 1:
        numbers = ", ".join(str(column.position) for column in found)
        raise InputError(
            f"The columns {numbers} are all named {name}. Give the number, as in column={found[0].position}."
        )
    if not found:
        raise InputError(f"It has no column {name}. {suggest(name, [column.title for column in table.columns])}")
    return found[0]


def value_column(
    table: Table, roles: Roles, taken: Sequence[Column], options: ReadOptions, otherwise: str = ""
) -> Column:
    """The one column of values of a long table or a series."""
    if options.column is not None:
        return named_column(table, options.column)
    totals = [extra for extra in roles.extras if extra not in roles.labels]
    free = [
        column
        for column in table.columns
        if column in roles.values + totals and column not in taken and not column.is_text
    ]
    if len(free) == 1:
        return free[0]
    if not free:
        raise InputError(
            "It has no column of numbers besides its labels. Check the keys delimiter, decimal and labels."
        )
    names = ", ".join(column.title for column in free[:20])
    advice = f"Choose one with column=NAME, or give series=all{otherwise}."
    raise SeveralSeries(f"It has several columns of values ({names}). {advice}", [column.title for column in free])


def is_counter(numbers: Array) -> bool:
    """Equal steps, as in row numbers, or whole numbers that only rise or only fall for long."""
    steps = np.diff(numbers)
    if len(numbers) < _FEWEST_FOR_PATTERN or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return np.allclose(steps, steps[0], rtol=0.02, atol=0) or (bool((numbers % 1 == 0).all()) and len(numbers) >= 8)


def _gridded(table: Table) -> list[Column]:
    """The columns whose names form a grid, if all but a few at the ends do."""
    names = [column.name for column in table.columns] if table.has_header else []
    trims = sorted(((start, cut) for start in range(9) for cut in range(5)), key=sum)
    for start, stop in ((start, len(names) - cut) for start, cut in trims):
        if stop - start >= max(2, len(names) / 2) and (grid := grid_of(names[start:stop])) is not None:
            is_positional = grid.tolist() in (list(range(len(names))), list(range(1, len(names) + 1)))
            left_out = [column for column in table.columns[:start] + table.columns[stop:] if _may_be_point(column)]
            if left_out and clock_hours(names[start:stop]) is None:
                return []  # rather no grid than one that has lost points
            return table.columns[start + is_positional : stop]  # V1, V2, … may stand above a label column
    return []


def _may_be_point(column: Column) -> bool:
    is_measured = not column.is_text and not column.is_whole and not is_counter(column.numbers)
    return is_measured and bool(re.search(r"\d", column.name)) and not SUMMARY_NAME.search(column.name)


def _is_label(table: Table, at: int, gridded: set[Column], options: ReadOptions) -> bool:
    column = table.columns[at]
    if column.is_text:
        return True
    if column in gridded or SUMMARY_NAME.fullmatch(column.name):
        return False
    if _LABEL_NAME.fullmatch(column.name) or is_counter(column.numbers) or _is_calendar(table, at):
        return True
    if table.has_header and not column.name:
        return at == 0
    if gridded:
        return (at == 0 or column.is_whole) and grid_of([column.name, table.columns[at + 1].name]) is None
    return at == 0 and options.curves == "columns" and len(table) > 4 and bool((np.diff(column.numbers) > 0).all())


def _is_extra(column: Column, gridded: list[Column], is_last: bool) -> bool:
    if SUMMARY_NAME.fullmatch(column.name) or _LABEL_NAME.fullmatch(column.name):
        return True
    if gridded:
        return column.position > gridded[-1].position or grid_of([column.name, gridded[0].name]) is None
    return is_last and (column.is_text or is_counter(column.numbers))


def _is_calendar(table: Table, at: int) -> bool:
    """Years, or the months, days or hours that tell rows of the same year or date apart."""
    column = table.columns[at]
    earlier = table.columns[:at]
    later = table.columns[at + 1 :]
    if not column.is_whole or len(table) < _FEWEST_FOR_PATTERN:
        return False
    if column.spans(1800, 2200):
        like_years = np.mean([np.mean((column.numbers >= 1800) & (column.numbers <= 2200)) for column in later])
        return not later[0].spans(1800, 2200) or like_years < 0.5
    years = [place for place, column in enumerate(earlier) if column.spans(1800, 2200)]
    if not years or not column.spans(0, 366):
        return False
    keys = np.zeros(len(table))
    for each in earlier[years[0] :]:
        keys = keys * 400 + each.numbers
    return 2 * len(np.unique(keys)) <= len(table)

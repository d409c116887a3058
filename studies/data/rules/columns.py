"""What each column is for: a label, values, or neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from sim.checks import InputError, suggest
from sim.curves.series import Array
from studies.data.grid import SUMMARY_NAME, clock_hours, grid_of, month_numbers
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, Remedy, SeveralSeries, give
from studies.data.rules.summaries import are_summaries, summary_columns
from studies.data.sheet import LEADING_COLUMNS
from studies.data.tables.table import Column, Table
from studies.data.times.dates import is_compact, looks_dated

SERIES_NAME = re.compile(
    r"(.*[_ .])?(series|station|site|zone|region|country|state|city|area|location|sex|gender|group"
    r"|ticker|symbol|sensor|meter|node|plant|household|store"
    r"|subject|patient|participant|user|device|customer|geo|id)([_ .]?(id|name|code|no))?",
    re.I,
)
_LABEL_NAME = re.compile(
    r"years?|yr|jahr|année|año|date|datum|day|tag|doy|month|mon|monat|week|time|hour|id|index|row|curve|point|grid"
    r"|no\.?|nr\.?|#|unnamed: \d+",
    re.I,
)
_FEWEST_FOR_PATTERN = 3  # any two numbers have equal steps, and any two names are alike in something
_FEWEST_FOR_IDENTIFIER = 5  # rows; fewer may be equal by chance
_MOST_TRAILING_COLUMNS = 4  # totals and notes after the last point
YEARS = (1800, 2200)  # whole numbers in this range are taken for years


@dataclass(frozen=True)
class Roles:
    """The columns of a table by their use.

    Attributes
    ----------
    labels
        The columns that say which row it is, such as a date or a name.
    values
        The columns that may hold data.
    extras
        The columns beside the values that are no points of a wide table, such as a total.
    gridded
        The columns among `values` whose names form a grid.
    """

    labels: list[Column]
    values: list[Column]
    extras: list[Column]
    gridded: list[Column]


def roles_of(table: Table, options: ReadOptions) -> Roles:
    """Divide the columns into labels at the left, values, and extras among or after the values."""
    columns = table.columns
    gridded = _gridded(table, options)
    in_grid = set(gridded)
    if options.labels is not None:
        if options.labels >= len(columns):
            raise InputError(f"labels={options.labels} leaves no values: the table has {len(columns)} columns.")
        values = columns[options.labels :]
        return Roles(columns[: options.labels], values, [], [column for column in values if column in in_grid])

    label_count = 0
    for index in range(min(LEADING_COLUMNS, len(columns) - 1)):
        if _is_date_after_ids(table, index):
            label_count = index + 1
    while label_count < len(columns) - 1 and _is_label(table, label_count, in_grid, options):
        label_count += 1
    labels = columns[:label_count]
    values = columns[label_count:]

    extras: list[Column] = []
    for column in values[::-1]:
        if len(values) > 1 and column not in in_grid and _is_extra(table, column, gridded, column is values[-1]):
            values.remove(column)
            extras.insert(0, column)
    if options.column is None and not options.period:
        totals = summary_columns([column for column in values if column in in_grid or not gridded])
        values = [column for column in values if column not in totals]
        extras += totals
    labels += [extra for extra in extras if is_counter(extra.numbers) or _LABEL_NAME.fullmatch(extra.name)]
    return Roles(labels, values, extras, [column for column in values if column in in_grid])


def named_column(table: Table, name: str | int, key: str = "column") -> Column:
    """Find the column that `key` names: by its exact name, by its name in any case, or by its number in the file."""
    asked = str(name).strip()
    matches = (
        [column for column in table.columns if column.name == asked]
        or [column for column in table.columns if column.name.casefold() == asked.casefold()]
        or [column for column in table.columns if str(column.position) == asked]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        positions = ", ".join(str(column.position) for column in matches)
        raise NeedsKeys(f"The columns {positions} are all named {name}.", _by_number(key, matches))
    if not table.has_header:
        numeric = [column for column in table.columns[:20] if not column.is_text]
        shown = ", ".join(f"{column.position} (first {column.text(0)})" for column in numeric)
        cause = f"It has no header, and so no column {name}. Its columns of numbers are {shown}."
        raise NeedsKeys(cause, _by_number(key, numeric[::-1]))
    raise InputError(f"It has no column {name}. {suggest(name, [column.title for column in table.columns])}")


def value_column(
    table: Table, roles: Roles, taken: Sequence[Column], options: ReadOptions, may_be_wide: bool = False
) -> Column:
    """Return the one column of values of a long table or a series. The columns in `taken` have another use."""
    if options.column is not None:
        return named_column(table, options.column)
    possible = {*roles.values, *(extra for extra in roles.extras if extra not in roles.labels)}
    free = [column for column in table.columns if column in possible and column not in taken and not column.is_text]
    other_remedies = [give("if each row is a curve", layout="wide")] if may_be_wide else []
    return only_column(table, free, *other_remedies)


def only_column(table: Table, candidates: Sequence[Column], *other_remedies: Remedy) -> Column:
    """Return the only candidate for the column of values, or ask which is meant."""
    if not candidates:
        raise InputError("It has no column of numbers besides its labels.")
    if len(candidates) > 1:
        names = [column.reference(table.columns) for column in candidates]
        raise SeveralSeries.named("It has several columns of values ({names}).", names, "column", *other_remedies)
    return candidates[0]


def is_counter(numbers: Array) -> bool:
    """Tell whether numbers have equal steps, as row numbers do, or are whole and only rise or only fall for long."""
    steps = np.diff(numbers)
    if len(numbers) < _FEWEST_FOR_PATTERN or not ((steps > 0).all() or (steps < 0).all()):
        return False
    if np.allclose(steps, steps[0], rtol=0.02, atol=0):  # equal but for rounding
        return True
    return bool((numbers % 1 == 0).all()) and len(numbers) >= 8  # eight counts are in order once in 20,160 times


def families(table: Table) -> dict[str, list[Column]]:
    """Group the columns of numbers whose names are alike but for a point, such as m1, m2, m3 and f1, f2, f3.

    The result has the groups whose names give a grid, under the part of the name that their columns share.
    """
    if not table.has_header:
        return {}
    groups: dict[str, list[Column]] = {}
    for column in table.columns:
        if column.is_text or looks_dated(column.name):
            continue
        stem = _stem(column.name)
        if stem is not None:
            groups.setdefault(stem, []).append(column)
    return {
        stem: group
        for stem, group in groups.items()
        if len(group) >= _FEWEST_FOR_PATTERN and grid_of(point_names(group)) is not None
    }


def point_names(columns: Sequence[Column]) -> list[str]:
    """Return the names of the columns, without a word that all share if that word hides their grid."""
    names = [column.name for column in columns]
    stem = _stem(names[0])
    if not stem or grid_of(names) is not None or not all(stem in name for name in names):
        return names
    bare_names = [name.replace(stem, "", 1).strip(" _.") for name in names]
    return names if grid_of(bare_names) is None else bare_names


def has_compact_dates(column: Column) -> bool:
    """Tell whether a column has varying dates of eight digits or more, such as 20240131."""
    numbers = column.numbers
    if np.isnan(numbers[0]) or numbers[0] < 1800_00_00:
        return False
    sample = [f"{numbers[row]:.0f}" for row in np.linspace(0, len(numbers) - 1, 9).astype(int)]
    return column.is_whole and len(set(sample)) > 1 and all(map(is_compact, sample))


def _by_number(key: str, columns: Sequence[Column]) -> Remedy:
    """Advise choosing one of these columns by its number."""
    return Remedy(f"choose one with {key}=NUMBER", [{key: column.position} for column in columns])


def _stem(name: str) -> str | None:
    """Return what is left of a name without its number, time of day or month, or None if it has none of these."""
    last_word = re.split(r"[ _.]", name)[-1]
    if month_numbers([last_word]) is not None:
        return name.removesuffix(last_word).strip(" _.")
    parts = re.fullmatch(r"(?P<before>\D*)\d[\d.,:+-]*(?P<after>.*)", name)
    if not parts:
        return None
    after_unit = re.sub(r"^[^ _]*", "", parts["after"])
    return parts["before"].strip(" _.-<") or after_unit.strip(" _.")


def _gridded(table: Table, options: ReadOptions) -> list[Column]:
    """Return the columns whose names form a grid: all but a few at the ends, or else the only family among them."""
    if not table.has_header:
        return []
    first, *rest = table.columns
    is_summary = are_summaries([column.name for column in rest])
    columns = [first, *compress(rest, ~is_summary)]
    if run := _run_of_points(columns):
        return run

    groups = families(table)
    if any(len(group) == 12 and month_numbers(point_names(group)) is not None for group in groups.values()):
        groups.pop("Q", None)  # the quarters only sum up the months
    has_chosen = options.column is not None or options.labels is not None or options.curves == "columns"
    if len(groups) > 1 and not has_chosen and not options.period:
        shown = ", ".join(f"{stem or 'numbers'} ({len(group)} points)" for stem, group in groups.items())
        stems = [stem for stem in groups if stem]
        raise SeveralSeries.named(f"Its rows hold several families of columns: {shown}.", stems, "series")
    if len(groups) != 1:
        return []

    # The family is the grid only if it leaves out no column that looks like one of its points.
    ((stem, family),) = groups.items()
    others = [column for column in table.columns if column not in family and _may_be_point(column)]
    if stem:
        is_complete = all(_stem(column.name) not in (stem, "") for column in others)
    else:
        is_complete = not others or month_numbers(point_names(family)) is not None
    numeric_count = sum(not column.is_text for column in table.columns)
    return family if is_complete and 2 * len(family) >= numeric_count else []


def _run_of_points(columns: list[Column]) -> list[Column]:
    """Return the longest run of columns whose names give a grid, if it is at least half of all."""
    names = [column.name for column in columns]
    # Each trim leaves out some columns at the start and some at the end. Those that leave out fewest are tried first.
    trims = product(range(LEADING_COLUMNS + 1), range(_MOST_TRAILING_COLUMNS + 1))
    for start, trailing_count in sorted(trims, key=sum):
        stop = len(names) - trailing_count
        if stop - start < max(2, len(names) / 2):
            continue
        grid = grid_of(names[start:stop])
        if grid is None:
            continue
        loses_points = any(map(_may_be_point, columns[:start] + columns[stop:]))
        if loses_points and clock_hours(names[start:stop]) is None:
            return []
        if grid.tolist() in (list(range(len(names))), list(range(1, len(names) + 1))):
            return columns[start + 1 : stop]  # names such as V1, V2, … also stand above a column of labels
        return columns[start:stop]
    return []


def _is_date_after_ids(table: Table, index: int) -> bool:
    """Tell whether a column has compact dates, with only names and whole numbers to its left."""
    columns_before = table.columns[:index]
    return has_compact_dates(table.columns[index]) and all(other.is_text or other.is_whole for other in columns_before)


def _may_be_point(column: Column) -> bool:
    """Tell whether a column has measurements, and a number in its name."""
    is_measured = not column.is_text and not column.is_whole and not is_counter(column.numbers)
    return is_measured and bool(re.search(r"\d", column.name)) and not SUMMARY_NAME.search(column.name)


def _is_label(table: Table, index: int, gridded: set[Column], options: ReadOptions) -> bool:
    """Tell whether a column is a label, given that all columns to its left are."""
    column = table.columns[index]
    if column.is_text:
        return True
    if column in gridded or SUMMARY_NAME.fullmatch(column.name):
        return False
    if _LABEL_NAME.fullmatch(column.name) or is_counter(column.numbers) or _is_calendar(table, index):
        return True
    if _is_identifier(table, column):
        return True
    if table.has_header and not column.name:
        return index == 0
    if gridded:
        return (index == 0 or column.is_whole) and grid_of([column.name, table.columns[index + 1].name]) is None
    if index == 0 and options.curves == "columns" and len(table) > 4:
        return bool((np.diff(column.numbers) > 0).all())  # the grid
    return False


def _is_identifier(table: Table, column: Column) -> bool:
    """Tell whether a column of numbers identifies the series, as a site's number or its latitude does."""
    if len(table) < _FEWEST_FOR_IDENTIFIER:
        return False
    if column.is_constant:
        return _is_constant_identifier(table, column)
    return column.is_whole and _numbers_the_series(table, column)


def _numbers_the_series(table: Table, column: Column) -> bool:
    """Tell whether whole numbers that vary are identifiers: by the column's name, or as they match the names beside."""
    index = table.columns.index(column)
    if SERIES_NAME.fullmatch(column.name) and 8 * column.level_count <= len(table):
        return True
    neighbours = table.columns[max(index - 1, 0) : index + 2]
    name_columns = [other for other in neighbours if other.is_text and not looks_dated(other.text(0))]
    if not name_columns or not column.is_repeating:
        return False
    return any(np.array_equal(column.levels[0], names.levels[0]) for names in name_columns)


def _is_constant_identifier(table: Table, column: Column) -> bool:
    """Tell whether a constant column is an identifier.

    A curve may well be constant at one point: a return starts at 0, an index at 100. So a constant is an identifier
    only if it stands before a label, has a name or leading zeros like one, or has nothing to do with the other values.
    """
    index = table.columns.index(column)
    if SERIES_NAME.fullmatch(column.name) or re.fullmatch(r"0\d+", column.text(0)):
        return True
    later = table.columns[index + 1 :]
    next_varying = next((other for other in later if not other.is_constant), None)
    if next_varying and next_varying.is_text and next_varying is not later[-1]:
        return True
    if column.numbers[0] == 0:
        return False
    measured = [other for other in table.columns if _is_measured(other)]
    if len(measured) <= 1:
        return len(measured) == 1  # there are no curves of two points, one of which never moves
    lowest = min(np.nanmin(other.numbers) for other in measured)
    highest = max(np.nanmax(other.numbers) for other in measured)
    distance = max(lowest - column.numbers[0], column.numbers[0] - highest)
    return bool(distance > highest - lowest)


def _is_measured(column: Column) -> bool:
    """Tell whether a column has numbers that vary, and that neither count the rows nor give their time."""
    if column.is_text or column.is_constant or np.isnan(column.numbers).all() or _LABEL_NAME.fullmatch(column.name):
        return False
    return not (is_counter(column.numbers) or has_compact_dates(column) or column.is_whole_within(*YEARS))


def _is_extra(table: Table, column: Column, gridded: list[Column], is_last: bool) -> bool:
    """Tell whether a column to the right of the labels is no point of a wide table."""
    if SUMMARY_NAME.fullmatch(column.name) or _LABEL_NAME.fullmatch(column.name) or has_compact_dates(column):
        return True
    if gridded:
        return column.position > gridded[0].position or grid_of([column.name, gridded[0].name]) is None
    if not is_last:
        return False
    if column.is_text or is_counter(column.numbers):
        return True
    return column.is_constant and _is_identifier(table, column)


def _is_calendar(table: Table, index: int) -> bool:
    """Tell whether a column has years, or the months, days or hours that tell the rows of one year or date apart."""
    column = table.columns[index]
    if not column.is_whole or len(table) < _FEWEST_FOR_PATTERN:
        return False
    if column.is_whole_within(*YEARS):
        # They are values instead if the next column and most later cells are of the same size.
        later = table.columns[index + 1 :]
        share_like_years = np.mean([(other.numbers >= YEARS[0]) & (other.numbers <= YEARS[1]) for other in later])
        return bool(not later[0].is_whole_within(*YEARS) or share_like_years < 0.5)
    earlier = table.columns[:index]
    first_year = next((place for place, other in enumerate(earlier) if other.is_whole_within(*YEARS)), None)
    if first_year is None or not column.is_whole_within(0, 366):
        return False
    times_so_far = np.zeros(len(table))
    for part in earlier[first_year:]:
        times_so_far = times_so_far * 400 + part.numbers  # no part after the year reaches 400
    return 2 * len(np.unique(times_so_far)) <= len(table)

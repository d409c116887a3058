"""What each column is for: a label, values, or neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, suggest
from sim.curves.series import Array
from studies.data.account import Doubt, Offer, SeveralSeries, offer
from studies.data.grid import SUMMARY_NAME, clock_hours, grid_of, month_numbers
from studies.data.options import ReadOptions
from studies.data.rules.summaries import are_summaries, summarising
from studies.data.tables.table import Column, Table
from studies.data.times.dates import is_compact, looks_dated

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
    gridded = _gridded(table, options)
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
    count = max(
        (at + 1 for at, column in enumerate(columns[: min(8, len(columns) - 1)]) if _leads_as_date(table, at)),
        default=0,
    )
    while count < len(columns) - 1 and _is_label(table, count, in_grid, options):
        count += 1
    labels = columns[:count]
    values = columns[count:]
    extras = list[Column]()
    for column in values[::-1]:
        if len(values) > 1 and column not in in_grid and _is_extra(column, gridded, column is values[-1]):
            values.remove(column)
            extras.insert(0, column)
    sums = (
        summarising([value for value in values if value in in_grid or not gridded])
        if options.column is None and not options.period
        else []
    )
    values = [value for value in values if value not in sums]
    extras += sums
    labels += [extra for extra in extras if is_counter(extra.numbers) or _LABEL_NAME.fullmatch(extra.name)]
    return Roles(labels, values, extras, [column for column in gridded if column in set(values)])


def named_column(table: Table, name: str | int) -> Column:
    """By name, in its exact case first, or by its number in the file."""
    asked = str(name).strip()
    found = [column for column in table.columns if column.name == asked]
    found = found or [column for column in table.columns if column.name.casefold() == asked.casefold()]
    found = found or [column for column in table.columns if str(column.position) == str(name)]
    if len(found) > 1:
        numbers = ", ".join(str(column.position) for column in found)
        raise InputError(
            f"The columns {numbers} are all named {name}. Give the number, as in column={found[0].position}."
        )
    if not found and not table.has_header:
        numeric = [column for column in table.columns[:20] if not column.is_text]
        shown = ", ".join(f"{column.position} (first {column.text(0)})" for column in numeric)
        examples = [{"column": column.position} for column in numeric[::-1]]
        raise Doubt(
            f"It has no header, and so no column {name}. Its columns of numbers are {shown}.",
            Offer("choose one with column=NUMBER", examples),
        )
    if not found:
        raise InputError(f"It has no column {name}. {suggest(name, [column.title for column in table.columns])}")
    return found[0]


def value_column(
    table: Table, roles: Roles, taken: Sequence[Column], options: ReadOptions, may_be_wide: bool = False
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
        raise InputError("It has no column of numbers besides its labels.")
    names = ", ".join(column.title for column in free[:20])
    otherwise = [offer("if each row is a curve", layout="wide")] * may_be_wide
    titles = [column.title for column in free]
    raise SeveralSeries.named(f"It has several columns of values ({names}).", titles, "column", *otherwise)


def is_counter(numbers: Array) -> bool:
    """Equal steps, as in row numbers, or whole numbers that only rise or only fall for long."""
    steps = np.diff(numbers)
    if len(numbers) < _FEWEST_FOR_PATTERN or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return np.allclose(steps, steps[0], rtol=0.02, atol=0) or (bool((numbers % 1 == 0).all()) and len(numbers) >= 8)


def families(table: Table) -> dict[str, list[Column]]:
    """The columns of numbers whose names are alike but for a point, by what they share, if each set gives a grid."""
    found: dict[str, list[Column]] = {}
    for column in table.columns if table.has_header else []:
        if not column.is_text and not looks_dated(column.name) and (stem := _stem(column.name)) is not None:
            found.setdefault(stem, []).append(column)
    named = {stem: own for stem, own in found.items() if len(own) >= _FEWEST_FOR_PATTERN}
    return {stem: own for stem, own in named.items() if grid_of(point_names(own)) is not None}


def point_names(columns: Sequence[Column]) -> list[str]:
    """Their names, without a first word that all share and that hides the grid."""
    names = [column.name for column in columns]
    stem = _stem(names[0])
    if not stem or grid_of(names) is not None or not all(stem in name for name in names):
        return names
    bare = [name.replace(stem, "", 1).strip(" _.") for name in names]
    return names if grid_of(bare) is None else bare


def _stem(name: str) -> str | None:
    """What is left of a name without its number, time of day or month; None if it has none of these."""
    last = re.split(r"[ _.]", name)[-1]
    if month_numbers([last]) is not None:
        return name.removesuffix(last).strip(" _.")
    if not (parts := re.fullmatch(r"(\D*)\d[\d.,:+-]*(.*)", name)):
        return None
    return parts[1].strip(" _.-<") or re.sub(r"^[^ _]*", "", parts[2]).strip(" _.")


def _gridded(table: Table, options: ReadOptions) -> list[Column]:
    """The columns whose names form a grid: all but a few at the ends, or else the one family among them."""
    if not table.has_header:
        return []
    first, *rest = table.columns
    is_summary = are_summaries([column.name for column in rest])
    columns = [first, *(column for column, is_left in zip(rest, is_summary, strict=True) if not is_left)]
    if run := _run_of_points(columns):
        return run
    found = families(table)
    if any(len(own) == 12 and month_numbers(point_names(own)) is not None for own in found.values()):
        found.pop("Q", None)
    is_asked = options.column is not None or options.labels is not None or options.curves == "columns" or options.period
    if len(found) > 1 and not is_asked:
        shown = ", ".join(f"{stem or 'numbers'} ({len(own)} points)" for stem, own in found.items())
        raise SeveralSeries.named(
            f"Its rows hold several families of columns: {shown}.", list(filter(None, found)), "series"
        )
    if len(found) != 1:
        return []
    ((stem, family),) = found.items()
    others = [column for column in table.columns if column not in family and _may_be_point(column)]
    is_whole = (
        all(_stem(column.name) not in (stem, "") for column in others)
        if stem
        else not others or month_numbers(point_names(family)) is not None
    )
    return family if is_whole and 2 * len(family) >= sum(not column.is_text for column in table.columns) else []


def _run_of_points(columns: list[Column]) -> list[Column]:
    names = [column.name for column in columns]
    trims = sorted(((start, cut) for start in range(9) for cut in range(5)), key=sum)
    for start, stop in ((start, len(names) - cut) for start, cut in trims):
        if stop - start >= max(2, len(names) / 2) and (grid := grid_of(names[start:stop])) is not None:
            is_positional = grid.tolist() in (list(range(len(names))), list(range(1, len(names) + 1)))
            left_out = [column for column in columns[:start] + columns[stop:] if _may_be_point(column)]
            if left_out and clock_hours(names[start:stop]) is None:
                return []  # rather no grid than one that has lost points
            return columns[start + is_positional : stop]  # V1, V2, … may stand above a label column
    return []


def has_compact_dates(column: Column) -> bool:
    """Eight digits or more, such as 20240131, that vary."""
    numbers = column.numbers
    if not numbers[0] >= 1.8e7:
        return False
    sample = [f"{numbers[row]:.0f}" for row in np.linspace(0, len(numbers) - 1, 9).astype(int)]
    return column.is_whole and len(set(sample)) > 1 and all(map(is_compact, sample))


def _leads_as_date(table: Table, at: int) -> bool:
    """Dates with only ids to their left."""
    return has_compact_dates(table.columns[at]) and all(
        column.is_text or column.is_whole for column in table.columns[:at]
    )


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
    if SUMMARY_NAME.fullmatch(column.name) or _LABEL_NAME.fullmatch(column.name) or has_compact_dates(column):
        return True
    if gridded:
        return column.position > gridded[0].position or grid_of([column.name, gridded[0].name]) is None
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

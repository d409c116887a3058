"""Write a run's tables again from its records, and compare them with the files that it holds."""

import html
import re
import shutil
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from studies.report.results import Results
from studies.store.directory import Store

# The files with a row for each cell, and the columns that name a row.
_FRAMES = ("summary.csv", "comparison.csv", "arrays.csv")
_ROW_NAMES = ("cell", "part", "reading")
_TABLES = ("table.csv", "table.md", "table.tex", "report.html")
_DRAFTS = ("describe.md", "describe.tex")  # prose for the author, and no tables
_TABLE_SUFFIXES = (".csv", ".md", ".tex")
_DECIMAL = re.compile(r"\d*\.\d+")
# The files hold 12 significant digits, and another processor may round the last few differently.
_RELATIVE_TOLERANCE = 1e-8
_ABSOLUTE_TOLERANCE = 1e-12
_QUOTED_LENGTH = 120  # so many characters of a row are quoted in a message


def table_faults(folder: Path, is_of_this_release: bool) -> list[str]:
    """Say where the summary and the tables in this folder are not those that its records give.

    Another release lays a table out differently, and may have fewer columns. Its tables need only have the right
    numbers in the right order, and its summary the right values in the columns that it has.
    """
    faults: list[str] = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        rebuilt = Path(scratch) / folder.name
        shutil.copytree(folder, rebuilt, ignore=shutil.ignore_patterns(*_FRAMES, *_TABLES))
        Results(Store(rebuilt))._write(has_figures=False)
        for name in (*_FRAMES, *_TABLES):
            packed, expected = folder / name, rebuilt / name
            if not expected.exists():
                if packed.exists():
                    faults.append(f"{name} does not follow from the stored replications.")
            elif not packed.exists():
                faults.append(f"{name} is missing.")
            elif name in _FRAMES:
                faults.extend(_frame_faults(packed, expected, is_of_this_release))
            elif is_of_this_release:
                faults.extend(_text_faults(packed, expected))
            else:
                faults.extend(_number_faults(packed, expected))
    return faults


def other_tables(folder: Path) -> list[str]:
    """Name the tables in this folder that are not written from the records alone, such as a leaderboard."""
    names = (path.name for path in sorted(folder.iterdir()) if path.suffix in _TABLE_SUFFIXES)
    return [name for name in names if name not in (*_FRAMES, *_TABLES, *_DRAFTS)]


def _frame_faults(packed_file: Path, expected_file: Path, needs_all_columns: bool) -> Iterator[str]:
    """Compare two CSV files that have a row for each cell: first their rows, then their columns, then each entry."""
    name = packed_file.name
    try:
        packed = _read_frame(packed_file)
    except (ValueError, KeyError):
        yield f"{name} cannot be read."
        return
    expected = _read_frame(expected_file)
    for cell, *_ in packed.index.difference(expected.index):
        yield f"{cell}: its row in {name} has no stored replications."
    for cell, *_ in expected.index.difference(packed.index):
        yield f"{cell}: its row in {name} is missing."
    for column in packed.columns.difference(expected.columns):
        yield f"{name} has the column {column}, which does not follow from the stored replications."
    for column in expected.columns.difference(packed.columns):
        if needs_all_columns or column in ("estimate", "difference"):
            yield f"{name} lacks the column {column}."
    packed, expected = packed.align(expected, join="inner")
    for column in packed.columns:
        for position in np.flatnonzero(~_agree(packed[column], expected[column])):
            written = packed[column].iloc[position] or "empty"
            computed = expected[column].iloc[position] or "none"
            cell = packed.index[position][0]
            yield f"{cell}: its {column} in {name} is {written}, but the stored replications give {computed}."


def _read_frame(file: Path) -> pd.DataFrame:
    """Read the entries as text. A row is named by its cell, and by a count where a cell has several rows."""
    frame = pd.read_csv(file, dtype=str, keep_default_na=False)
    for column in _ROW_NAMES[1:]:
        if column not in frame:
            frame[column] = ""
    names = list(_ROW_NAMES)
    number_within_cell = frame.groupby(names).cumcount()
    return frame.set_index([*names, number_within_cell])


def _agree(written: pd.Series, computed: pd.Series) -> np.ndarray:
    """Mark the entries of two columns that are the same text, or numbers that are equal up to rounding."""
    written_numbers = pd.to_numeric(written, errors="coerce").to_numpy(float)
    computed_numbers = pd.to_numeric(computed, errors="coerce").to_numpy(float)
    is_close = np.isclose(written_numbers, computed_numbers, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE)
    return is_close | (written.to_numpy() == computed.to_numpy())


def _text_faults(packed_file: Path, expected_file: Path) -> Iterator[str]:
    """Require equal rows, and equal notes where they hold numbers. A run may have added notes of its own."""
    name = packed_file.name
    for written, computed in zip_longest(_rows(packed_file), _rows(expected_file)):
        if written != computed:
            yield f"{name} has {_quoted(written)} where the stored replications give {_quoted(computed)}."
            return
    if packed_file.suffix != ".html":
        written_lines = set(_lines(packed_file))
        for line in _lines(expected_file):
            if _DECIMAL.search(line) and line not in written_lines:
                yield f"{name} lacks {_quoted(line)}, which the stored replications give."


def _number_faults(packed_file: Path, expected_file: Path) -> Iterator[str]:
    """Require the decimal numbers of each row to occur in the rebuilt table, in the same order."""
    expected = _DECIMAL.findall(" ".join(_rows(expected_file)))
    for row in _rows(packed_file):
        remaining = iter(expected)  # each search with `in` goes on where the last one has stopped
        if not all(number in remaining for number in _DECIMAL.findall(row)):
            yield f"{packed_file.name} has {_quoted(row)}, whose numbers the stored replications do not give."
            return


def _rows(file: Path) -> list[str]:
    """List the rows of the tables in a file, without the text around them."""
    lines = _lines(file)
    if file.suffix == ".md":
        return [line for line in lines if line.startswith("|")]
    if file.suffix == ".tex":  # a row ends in \\ or has an & that is not escaped
        return [line for line in lines if line.endswith("\\\\") or re.search(r"(?<!\\)&", line)]
    if file.suffix == ".html":
        rows = re.findall(r"<tr\b.*?</tr>", " ".join(lines))
        return [_without_markup(row) for row in rows]
    return lines


def _without_markup(row: str) -> str:
    """Return the text of a row of HTML, with single spaces between its words."""
    text = html.unescape(re.sub(r"<[^>]*>", " ", row))
    return " ".join(text.split())


def _lines(file: Path) -> list[str]:
    return [line.strip() for line in file.read_text("utf-8", "replace").splitlines()]


def _quoted(row: str | None) -> str:
    """Quote the beginning of a row for a message."""
    if row is None:
        return "no row"
    if len(row) > _QUOTED_LENGTH:
        return f'"{row[:_QUOTED_LENGTH]}…"'
    return f'"{row}"'

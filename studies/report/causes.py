"""Beside the cells that differ from a paper's, say what is known of the cause."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from studies.common.labels import in_words
from studies.common.notes import Note
from studies.findings.selection import Selection
from studies.published.causes import STATUSES, Cause, known_causes

Row = Mapping[Any, Any]


def cause_notes(study: str, summary: pd.DataFrame) -> list[Note]:
    """Return a note for each cause that applies to a differing cell, and one for the cells to which none does.

    `summary` must have been judged against the built-in table of the `study`, and not against a user's own.
    """
    differing = summary[summary["verdict"] == "differs"].to_dict("records")
    if not differing:
        return []
    names_reading = summary["reading"].nunique() > 1
    notes = []
    for cause in known_causes():
        rows = [row for row in differing if applies(cause, study, row)]
        if rows:
            notes.append(Note(f"{_which_differ(study, rows, names_reading)}. {STATUSES[cause.status]}. {cause.cause}"))
    unexplained = [row for row in differing if not _has_known_cause(study, row)]
    if unexplained:
        notes.append(Note(f"{_which_differ(study, unexplained, names_reading)}. Nothing is known of the cause."))
    return notes


def applies(cause: Cause, study: str, row: Row) -> bool:
    """Tell whether a cause is about this row of a study's summary."""
    if study not in cause.studies or row["reading"] not in cause.readings:
        return False
    side = "lower" if row["estimate"] < float(row["published"]) else "higher"
    if cause.ours not in (None, side):
        return False
    return not cause.where or Selection.from_words("where", cause.where).matches(row)


def _has_known_cause(study: str, row: Row) -> bool:
    return any(applies(cause, study, row) for cause in known_causes())


def _which_differ(study: str, rows: Sequence[Row], names_reading: bool) -> str:
    """Say how many cells differ, and name the first. With `names_reading`, also say under which readings."""
    first = rows[0]["cell"].removeprefix(f"{study}/")
    under = ""
    if names_reading:
        readings = list(dict.fromkeys(row["reading"] for row in rows))
        under = f" under {in_words(readings)}"
    if len(rows) == 1:
        return f"The cell {first} differs{under}"
    return f"{len(rows)} cells differ{under}, such as {first}"

"""Store a table of replications as a run, so that it gets the tables, findings and figures of any other."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sim.checks import InputError, listed
from sim.curves.series import Array
from studies.commands.sequential.folders import refuse_to_overwrite
from studies.common.labels import as_data, axis_label, in_words
from studies.data.replications import ReplicationTable, read_replications
from studies.findings.keys import require_valid_findings
from studies.report.findings import require_answerable
from studies.report.layout import require_criteria
from studies.report.results import Results
from studies.report.stored import StoredRun
from studies.report.summary import MEASURES, summarise
from studies.store.design import Cell, Design, Part
from studies.store.directory import Store
from studies.store.records import by_key
from studies.store.restyling import restyled
from studies.store.rows import BOOL, FAILED, MISSING, SCHEMA, SECONDS, WARNED

_STUDY = "imported"
_PART = "table"
_RESERVED = {SECONDS, FAILED, WARNED}
_READING = "printed"  # the reading without conventions, which a user's own study has too
_LARGEST_NUMBER = 10_000_000  # larger identifiers, such as seeds, are replaced by their ranks


def results_from(
    table: pd.DataFrame | str | Path,
    axes: str | Sequence[str] = (),
    rep: str | None = None,
    out: str | Path | None = None,
    **keys: Any,
) -> Results:
    """Analyse replications that were computed elsewhere, for example in R.

    Parameters
    ----------
    table : DataFrame or path
        A row for each replication of each cell. A file may be CSV, Excel, Parquet, Stata, or an R data frame. Every
        numeric or Boolean column apart from `axes` and `rep` is a criterion. An empty entry is missing for that
        criterion alone.
    axes : str or list of str, optional
        The columns that say to which cell a row belongs.
    rep : str, optional
        The column that identifies a replication. Rows with the same value are paired. Without it, the rows of each cell
        are numbered in their order.
    out : path, optional
        Where the files go. By default `results/imported`.
    **keys
        The keys of `ftslab report`, such as `estimand`, `baseline`, `claims`, `choose`, `best` and `criteria`.

    Returns
    -------
    Results

    References
    ----------
    Morris, White and Crowther (2019), for the criteria of an `estimand`.

    Examples
    --------
    >>> import ftslab
    >>> import pandas as pd
    >>> table = pd.DataFrame({"method": ["a", "a", "b", "b"], "dataset": [1, 2, 1, 2], "b": [0.4, 0.8, 0.9, 1.1]})
    >>> results = ftslab.results_from(table, ["method"], "dataset", estimand={"estimate": "b", "truth": 0.5})
    >>> results.summary(criterion="bias")["estimate"].round(2).tolist()
    [0.1, 0.5]
    """
    axes = [str(axis) for axis in listed(axes)]
    for axis in axes:
        if axis in ("cell", "reading", "part", "rep", *MEASURES):
            raise InputError(f"An axis cannot be called {axis}, since the summary has such a column. Rename it.")
    replications = read_replications(table, axes, rep)
    source = "a DataFrame" if isinstance(table, pd.DataFrame) else Path(table).name
    design, chunk = _as_run(replications, source)
    design = restyled(design, keys)
    require_valid_findings(design)

    store = Store(Path("results") / _STUDY if out is None else Path(out).expanduser())
    run = StoredRun(design, by_key([chunk], {cell.key for cell in design.cells}), store.directory, {})
    require_criteria(design.parts[0].criteria, summarise(run))
    require_answerable(run)
    refuse_to_overwrite(store.directory)
    with store.locked():
        if (store.directory / "design.json").exists() and not store.read_design().imported_from:
            raise InputError(f"{store.directory} holds a run of {store.read_design().study}. Give another out.")
        store.append(chunk)
        store.write_design(design)
        results = Results(store)
        results._write()
    return results


def _as_run(replications: ReplicationTable, source: str) -> tuple[Design, pa.Table]:
    """Turn a table of replications into the design and the stored rows that a run would have."""
    numbers, notes = _replication_numbers(replications.identifiers)
    if replications.ignored:
        notes.append(f"These columns hold no numbers, and were left out: {in_words(replications.ignored)}.")
    for name in replications.criteria.keys() & _RESERVED:
        notes.append(f"The column {name} is called record_{name} here, since ftslab keeps that name for itself.")

    texts = {axis: _texts(values) for axis, values in replications.axes.items()}
    levels = {axis: list(dict.fromkeys(column)) for axis, column in texts.items()}
    # A cell is known by its value on each axis, and has the positions of its rows in the order of their replications.
    positions_by_cell: dict[tuple[str, ...], list[int]] = {}
    for position in np.argsort(numbers, kind="stable").tolist():
        axis_values = tuple(column[position] for column in texts.values())
        positions_by_cell.setdefault(axis_values, []).append(position)

    def order_of_appearance(axis_values: tuple[str, ...]) -> list[int]:
        return [levels[axis].index(text) for axis, text in zip(levels, axis_values, strict=True)]

    cells = []
    tables = []
    for axis_values in sorted(positions_by_cell, key=order_of_appearance):
        positions = np.array(positions_by_cell[axis_values])
        columns = {name: column[positions] for name, column in replications.criteria.items()}
        cell = _cell(replications, axis_values, positions[0], numbers[positions], columns)
        cells.append(cell)
        seconds = columns.get(SECONDS, np.zeros(len(positions)))
        tables.append(_stored_rows(cell, numbers[positions], SECONDS, np.nan_to_num(seconds), is_rate=False))
        for name, column in columns.items():
            stored_name = f"record_{name}" if name in _RESERVED else name
            tables.append(_stored_rows(cell, numbers[positions], stored_name, column, name in replications.rates))

    axes = list(replications.axes)
    title = f"Replications from {source}"
    table_rows = ["criterion", *axes[:-1]]
    table_columns = axes[-1:]
    part = Part(_PART, title, "", axes, [], table_rows, table_columns, ["sweep"], levels=levels)
    design = Design(_STUDY, title, 0, [part], cells, notes, {_READING: {}}, [], imported_from=source)
    return design, pa.concat_tables(tables)


def _texts(values: list[Any]) -> list[str]:
    """Write each row's value of an axis as it stands in a cell's identifier."""
    texts = {value: axis_label(value) for value in set(values)}
    return [texts[value] for value in values]


def _replication_numbers(identifiers: list[Any]) -> tuple[Array, list[str]]:
    """Keep the user's numbers where the store can hold them. Otherwise number the replications from 0, and say so."""
    distinct = list(dict.fromkeys(identifiers))
    if all(_is_storable_number(identifier) for identifier in distinct):
        return np.array(identifiers, dtype=int), []
    numbers = {identifier: number for number, identifier in enumerate(distinct)}
    note = "The replications are numbered from 0, in the order in which they first appear in the table."
    return np.array([numbers[identifier] for identifier in identifiers]), [note]


def _is_storable_number(identifier: Any) -> bool:
    """Say whether an identifier is a whole number that can serve as the number of a replication."""
    return isinstance(identifier, int | float) and identifier % 1 == 0 and 0 <= identifier < _LARGEST_NUMBER


def _cell(
    replications: ReplicationTable,
    axis_values: tuple[str, ...],
    position: int,
    numbers: Array,
    columns: dict[str, Array],
) -> Cell:
    """Make the cell whose first row is at `position` in the table, and whose replications have these `numbers`.

    Its record key comes from the content of its `columns`, so another table never gets old records.
    """
    factors = dict(zip(replications.axes, axis_values, strict=True))
    settings = [f"{axis}={text}" for axis, text in factors.items()]
    identifier = "/".join([_STUDY, *settings])
    digest = hashlib.sha256(repr([identifier, list(columns), sorted(replications.rates)]).encode())
    for array in (numbers, *columns.values()):
        digest.update(array.tobytes())
    return Cell(
        id=identifier,
        part=_PART,
        reading=_READING,
        factors=factors,
        key=digest.hexdigest()[:16],
        stream="0",
        reps=int(numbers.max()) + 1,
        reported={},
        values={axis: as_data(values[position]) for axis, values in replications.axes.items()},
    )


def _stored_rows(cell: Cell, numbers: Array, name: str, values: Array, is_rate: bool) -> pa.Table:
    """Return one criterion of one cell as rows of the store. This is `rows_of` for a whole column."""
    count = len(numbers)
    marker = BOOL if is_rate else None
    messages = np.full(count, marker, dtype=object)
    messages[np.isnan(values)] = MISSING
    keys, identifiers, names = (pa.repeat(text, count) for text in (cell.key, cell.id, name))
    return pa.table([keys, identifiers, numbers, names, pa.nulls(count), values, messages], schema=SCHEMA)

"""From a table to curves: choose a series, arrange its values, select from them, and refuse or fill the gaps."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sim import Curves, InputError
from studies.data import covariates, gaps
from studies.data.codes import with_codes_as_gaps
from studies.data.dataset import Dataset, Unfinished
from studies.data.formats.detection import FileSource, ObjectSource, Source, unpacked_content
from studies.data.layouts import explicit
from studies.data.layouts.arrangement import arrange
from studies.data.layouts.base import ABSENT, CurveMatrix
from studies.data.log import ReadLog
from studies.data.options import READER_KEYS, ReadOptions
from studies.data.panels import panel_of
from studies.data.remedies import Ambiguous, NeedsKeys, SeveralSeries
from studies.data.rules import series
from studies.data.rules.columns import named_column
from studies.data.rules.marks import with_keys_unpacked, without_flags
from studies.data.rules.summaries import without_summary_rows
from studies.data.rules.undated import without_undated_top
from studies.data.selection import check_dates, selected
from studies.data.sheet import first_few
from studies.data.tables.table import Table
from studies.data.trials import Refusal, Trials, WorkMeter

# These keys act after the values have been arranged, so a trial of one of them reuses the arrangement.
_KEYS_AFTER_ARRANGING = {"missing", "codes", "since", "until", "domain", "covariates", "lagged"}
_ARRANGING_KEYS = sorted(READER_KEYS - _KEYS_AFTER_ARRANGING)

# The work of a step, in the units of `WorkMeter`. The figures are rough ratios of measured times.
_WORK_FOR_A_SERIES = 10_000
_WORK_FOR_A_COLUMN = 300
_WORK_FOR_FINISHING = 3_000

_EXPLICIT_FORM = (
    "To read it without guesses, name its parts with the keys layout, header_row, time_column, series_column, "
    "point_column and value_columns (docs/files.md)"
)
_DATA_FRAME = "load it with pandas and pass the DataFrame to ftslab.read_curves"


def read_file(path: Path, options: ReadOptions) -> Dataset:
    """Read the curves of a file. An error starts with the file's path."""
    try:
        content = unpacked_content(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return _Reader(path.name, FileSource(content)).read_or_refuse(options, f"{path}: ")


def read_object(source: Any, options: ReadOptions) -> Dataset:
    """Read the curves of a DataFrame, a Series, an array or `Curves`."""
    values = source.values if isinstance(source, Curves) else source
    return _Reader("the table", ObjectSource(values)).read_or_refuse(options, "")


def part_of(data: Dataset, options: ReadOptions) -> Dataset:
    """Apply the keys `covariates`, `lagged`, `since`, `until` and `domain` to curves that have been read already."""
    if options.covariates is not None or options.lagged is not None:
        data = covariates.with_covariates(data, None, options, _load_covariate, _read_covariate)
    if options.since is None and options.until is None and options.domain is None:
        return data
    curves = data.curves
    cells = np.arange(curves.values.size).reshape(len(curves), -1)  # they show afterwards which values were kept
    labels = np.array(data.labels, object)
    point_labels = np.array(data.point_labels, object)
    whole = CurveMatrix(curves.values, cells, labels, curves.times, curves.grid, point_labels)
    part = selected(whole, options, ReadLog())

    first_curve = part.cells[0, 0] // curves.points
    points = part.cells[0] % curves.points
    weights = curves.weights[points] * curves.weights.sum() / curves.weights[points].sum()
    kept_covariates = {name: values[first_curve:] for name, values in curves.covariates.items()}
    kept_lagged = {name: values[first_curve:] for name, values in curves.lagged.items()}
    kept = Curves(part.values, part.grid, weights, part.times, kept_covariates, kept_lagged)
    return Dataset(data.name, kept, tuple(part.labels), tuple(part.point_labels), data.remarks)


class _Arranged(NamedTuple):
    """One series as a matrix, with the `table` that the matrix's cells refer to."""

    matrix: CurveMatrix
    table: Table
    log: ReadLog


class _Reader:
    """Reads one source, perhaps many times with other keys. It keeps every step that a further key cannot change."""

    def __init__(self, name: str, source: Source) -> None:
        self.name = name
        self.source = source
        self.meter = WorkMeter()
        self._tables: dict[str, tuple[Table, ReadLog]] = {}
        self._arrangements: dict[str, _Arranged | SeveralSeries] = {}

    def read_or_refuse(self, options: ReadOptions, prefix: str) -> Dataset:
        """Read, or raise an error that starts with `prefix` and offers the remedies that were found to work."""
        try:
            return self.read(options)
        except InputError as error:
            raise self._refusal(error, options, prefix) from None

    def read(self, options: ReadOptions) -> Dataset:
        """Read one series, or the panel of those that the key `series` lists."""
        table, log = self._table(options)
        names = series.listed_series(table, options)
        if names is None:
            return self._series(self.name, table, options, log)
        if not names:
            try:
                return self._series(self.name, table, replace(options, series=None), log)
            except SeveralSeries as several:
                names = several.names
        self.meter.require(table.size + len(names) * (_WORK_FOR_A_SERIES + _WORK_FOR_FINISHING + len(table)))
        members = {}
        for name in names:
            try:
                members[name] = self._series(name, table, replace(options, series=name), log)
            except NeedsKeys as error:
                kind = Ambiguous if isinstance(error, Ambiguous) else NeedsKeys
                raise kind(f"In the series {name}: {error.cause}", *error.remedies) from None
            except InputError as error:
                raise InputError(f"In the series {name}: {error}") from None
        return panel_of(self.name, members)

    def _refusal(self, error: InputError, options: ReadOptions, prefix: str) -> Refusal:
        """Try the keys that may resolve an error, and return the refusal that offers those which work."""
        self.meter.is_trying = True
        trials = Trials(self.read, options)
        cause = str(error)
        if isinstance(error, NeedsKeys):
            cause = error.cause
            trials.try_out(error.remedies, cause)

        # An error may be the late effect of a wrong header, or of series that were not told apart.
        table = next((table for table, _ in self._tables.values()), None)
        is_unresolved = not trials.working and not trials.untried
        further = Trials(self.read, options)
        if is_unresolved or (table is not None and not table.has_header):
            further.try_out(self.source.other_headers(options), cause)
        if is_unresolved and table is not None and options.series is None:
            further.try_out(series.possible_series(table), cause)
        trials.working += further.working

        sentences = [*trials.advice(error), self._closing_advice()]
        refusal = Refusal(prefix + " ".join(_printable(sentences)))
        refusal.working_keys = [keys for _, keys in trials.working]
        return refusal

    def _closing_advice(self) -> str:
        """Return the sentence that ends every refusal."""
        if isinstance(self.source, ObjectSource):
            return f"{_EXPLICIT_FORM}, or pass a DataFrame with a row for each curve and a column for each point."
        if not self.source.has_cells:
            return f"Otherwise, {_DATA_FRAME}."
        return f"{_EXPLICIT_FORM}, or {_DATA_FRAME}."

    def _table(self, options: ReadOptions) -> tuple[Table, ReadLog]:
        """Parse the source, and remove what belongs to none of its series."""
        key = self._table_key(options)
        if key not in self._tables:
            self.meter.spend(self.meter.parsing)
            log = ReadLog()
            try:
                table = self.source.table(options, log)
            finally:
                self.meter.parsing = max(self.meter.parsing, self.source.parsing_work)
            table = with_keys_unpacked(without_flags(table, log), options, log)
            if not _with_implied_keys(options, table).is_explicit:
                table = without_summary_rows(without_undated_top(table, table.columns, options, log), log)
            self._tables[key] = table, log
        return self._tables[key]

    def _table_key(self, options: ReadOptions) -> str:
        """Return a text that is the same for all options which give the same table, to look it up by."""
        is_undated = options.dates == "ignore"
        keys = _values_of(options, self.source.parsing_keys)
        return repr((keys, options.curves == "rows", options.is_explicit, is_undated))

    def _series(self, name: str, table: Table, options: ReadOptions, log: ReadLog) -> Dataset:
        """Read one series with its covariates."""
        curves_table = _without_covariates(table, options)
        full_options = _with_implied_keys(options, table)
        arranged = self._arranged(curves_table, full_options, log, self._table_key(options))
        self.meter.spend(_WORK_FOR_FINISHING + gaps.work_of_filling(arranged.matrix, options))
        data = _finished(name, arranged, full_options)
        if options.covariates is None and options.lagged is None:
            return data
        return covariates.with_covariates(data, table, options, _load_covariate, _read_covariate)

    def _arranged(self, table: Table, options: ReadOptions, log: ReadLog, table_key: str) -> _Arranged:
        """Choose one series and arrange its values, or recall the outcome of doing so with the same keys."""
        key = table_key + _values_of(options, _ARRANGING_KEYS)
        if key not in self._arrangements:
            chosen, chosen_options = self._chosen_series(table, options, log, table_key)
            self.meter.spend_on_series(chosen.size + _WORK_FOR_A_COLUMN * len(chosen.columns) + _WORK_FOR_A_SERIES)
            try:
                arranged = _arrange(chosen, chosen_options, log.copy())
            except SeveralSeries as several:
                self._arrangements[key] = several
                raise
            if arranged.matrix.has_own_points:
                return arranged  # its grid depends on the key `missing`
            self._arrangements[key] = arranged
        outcome = self._arrangements[key]
        if isinstance(outcome, SeveralSeries):
            raise outcome
        return outcome

    def _chosen_series(
        self, table: Table, options: ReadOptions, log: ReadLog, table_key: str
    ) -> tuple[Table, ReadOptions]:
        """Choose the rows of `series`. A name that several columns hold means what it does in the list of series."""
        if options.series is None:
            return series.one_series(table, options)
        self.meter.spend(len(table))
        if options.series_column is None and series.is_ambiguous(table, options):
            name = str(options.series)
            try:
                self._arranged(table, replace(options, series=None), log, table_key)
            except SeveralSeries as several:
                if several.positions and name in several.names:
                    by_position = {column.position: column for column in table.columns}
                    columns = [by_position[position] for position in several.positions]
                    return series.rows_of(table, columns, name), options
            except InputError:
                pass  # there is no list of series, so the likeliest column is meant
        return series.one_series(table, options)


def _values_of(options: ReadOptions, keys: Sequence[str]) -> str:
    """Write the values of these keys as one text, since a list among them could not be a dict's key."""
    return repr([getattr(options, key) for key in keys])


def _with_implied_keys(options: ReadOptions, table: Table) -> ReadOptions:
    """Add the keys that the format settles. The user's come first, unless the format has used them up."""
    implied = {}
    for key, value in table.implied_keys.items():
        is_used_up = value is None
        if is_used_up or getattr(options, key) is None:
            implied[key] = value
    return replace(options, **implied) if implied else options


def _without_covariates(table: Table, options: ReadOptions) -> Table:
    """Remove the columns that the keys `covariates` and `lagged` name."""
    sources = [*covariates.by_name(options.covariates).values(), *covariates.by_name(options.lagged).values()]
    taken = [named_column(table, source) for source in sources if covariates.is_column(source, table)]
    return table.without(taken) if taken else table


def _arrange(table: Table, options: ReadOptions, log: ReadLog) -> _Arranged:
    """Arrange the values of one series: as the keys say if they name the columns, and else by guessing."""
    if options.is_explicit:
        table = explicit.rows_with_data(table, options, log)
        return _Arranged(explicit.arrange(table, options, log), table, log)
    return _Arranged(arrange(table, options, log), table, log)


def _finished(name: str, arranged: _Arranged, options: ReadOptions) -> Dataset:
    """Select the wanted part of the matrix, check it, and deal with its gaps."""
    table = arranged.table
    log = arranged.log.copy()
    matrix = with_codes_as_gaps(selected(arranged.matrix, options, log), options, log)
    gaps.refuse_repeats(matrix, table, options, log)
    matrix, last = gaps.without_unfinished(matrix, table, log)
    check_dates(matrix, log)
    curves = Curves(gaps.complete_values(matrix, table, options, log), matrix.grid, times=matrix.times)

    unfinished = None if last is None else Unfinished(_printable(last.labels)[0], last.values[0])
    _describe(matrix, table, log)
    findings = tuple(zip(log.conclusions, _printable(log.conclusions.values()), strict=True))
    labels = _printable(matrix.labels)
    return Dataset(name, curves, labels, _printable(matrix.point_labels), _printable(log.remarks), unfinished, findings)


def _load_covariate(source: Any, options: ReadOptions) -> Table:
    """Parse the file or the object that holds a covariate."""
    if isinstance(source, str | Path):
        return FileSource(unpacked_content(Path(source).expanduser())).table(options, ReadLog())
    return ObjectSource(source).table(options, ReadLog())


def _read_covariate(table: Table, options: ReadOptions) -> Dataset:
    """Turn a covariate's table into curves. No remedies are tried if that fails."""
    options = _with_implied_keys(options, table)
    chosen, chosen_options = series.one_series(table, options)
    return _finished("", _arrange(chosen, chosen_options, ReadLog()), options)


def _describe(matrix: CurveMatrix, table: Table, log: ReadLog) -> None:
    """Record which rows and columns were used, and the grid."""
    cells = matrix.cells[matrix.cells != ABSENT]
    if len(cells):
        rows, columns = np.divmod(cells, len(table.columns))
        used_rows = table.rows[np.flatnonzero(np.bincount(rows))]
        count = np.count_nonzero(np.diff(used_rows)) + 1
        log.conclude("rows", f"{count:,} rows, from {used_rows[0]:,} to {used_rows[-1]:,}.")
        value_counts = np.bincount(columns, minlength=len(table.columns))
        unused = [str(table.columns[index]) for index in np.flatnonzero(value_counts == 0)]
        conclusion = f"{first_few(unused, 12, ', …')}." if unused else "None."
        log.conclude("other columns", conclusion)
    log.conclusions.setdefault("dates", "None, so the curves are in the order of their labels or of the file.")
    steps = np.diff(matrix.grid)
    spacing = "equal" if np.allclose(steps, steps[:1]) else "unequal"
    ends = f"from {matrix.point_labels[0]} to {matrix.point_labels[-1]}"
    log.conclude("grid", f"{len(matrix.grid)} points at {spacing} steps, {ends}.")


def _printable(texts: Iterable[str]) -> tuple[str, ...]:
    """Replace control characters, which a terminal would obey."""
    return tuple(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text) for text in texts)

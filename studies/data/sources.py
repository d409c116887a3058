"""Where curves come from: a file, a public data set, or an object in memory."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sim import Curves, InputError, Panel, as_curves
from sim.checks import listed, require_choice
from sim.curves.panel import as_series
from studies.data.dataset import Dataset
from studies.data.downloads import DOWNLOADS, fetch
from studies.data.options import ReadOptions
from studies.data.panels import listed_files, panel_of


def read_curves(
    source: Any,
    *,
    column: str | int | None = None,
    period: int | str | None = None,
    series: str | int | Sequence[str] | None = None,
    since: Any = None,
    until: Any = None,
    domain: Sequence[float] | None = None,
    missing: str = "error",
    covariates: Any = None,
    lagged: Any = None,
    codes: Sequence[float] | str | None = None,
    **keys: Any,
) -> Dataset:
    """Read curves from a file, a public data set or an object in memory.

    Parameters
    ----------
    source : path, str, array_like, DataFrame, Series or Curves
        A file, the name of a data set such as `pm10`, or the values. A folder, a list of files, a dict or an array
        (n, series, J) gives a `Panel`.
    column : str or int, optional
        The values of a long table or series, by name or number.
    period : int or str, optional
        Cuts one long series into curves: `day`, `week`, `year` or a number of points.
    series : str, int or list, optional
        One of several series in the file. A list, or `all`, gives a `Panel`.
    since : date or label, optional
        The first curve to keep.
    until : date or label, optional
        The last curve to keep.
    domain : pair of float, optional
        The part [a, b] of the grid to keep.
    missing : str, default "error"
        `error`, or `interpolate` or `pace` to fill gaps.
    covariates : list or dict, optional
        Files, columns or arrays with a number or a curve for each curve, known in advance.
    lagged : list or dict, optional
        Covariates that are known only as far as the curves are.
    codes : list of float or str, optional
        Further numbers that mark gaps, or `none` if every number is data.
    **keys
        The reader's other keys, such as `sheet`, `skip`, `header`, `delimiter`, `decimal` and `dates`. With `layout`,
        `header_row`, `time_column`, `series_column`, `point_column` and `value_columns` you name the parts of the
        table, and nothing about them is guessed.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.read_curves(curves.values, domain=[0, 0.5]).curves
    Curves(60 curves, 16 points)
    """
    options = ReadOptions(
        column=column,
        period=period,
        series=series,
        since=since,
        until=until,
        domain=domain,
        missing=missing,
        covariates=covariates,
        lagged=lagged,
        codes=codes,
        **keys,
    )
    return _read(source, options)


def _read(source: Any, options: ReadOptions) -> Dataset:
    """Read a source of any kind."""
    from studies.data import reader  # it imports Arrow, which a study without data does not need

    if (files := listed_files(source)) is not None:
        is_folder = isinstance(source, str | Path) and Path(source).is_dir()
        name = Path(source).name if is_folder else "the panel"
        return _panel(name, files, options)

    # An array is taken as it is, unless a key says how to read it as a table.
    other_keys = replace(options, since=None, until=None, domain=None, covariates=None, lagged=None)
    only_selects = other_keys == ReadOptions()
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series | Dataset):
        if not isinstance(source, Curves) and _is_panel(source):
            source = Dataset.of(as_series(source))
        elif only_selects:
            source = Dataset.of(as_curves(source))
    if isinstance(source, Dataset):
        if isinstance(source.curves, Panel):
            return _panel(source.name, source.members, options)
        return reader.part_of(source, options)
    if not isinstance(source, str | os.PathLike):
        return reader.read_object(source, options)

    download = DOWNLOADS.get(source) if isinstance(source, str) else None
    if download and not download.digest:
        if not only_selects:
            raise InputError(f"{source} is read in a fixed way. It takes only since, until, domain and covariates.")
        return _prepared(str(source), options)
    path = fetch(download) if download else Path(source)
    data = reader.read_file(path.expanduser(), options)
    digest = data.digest()
    credits = [known.credit for known in DOWNLOADS.values() if known.digest == digest]
    return replace(data, remarks=(*data.remarks, *credits))


def _is_panel(source: Any) -> bool:
    """Tell whether a source is a `Panel`, or an array (n, series, J)."""
    with suppress(ValueError):  # rows of unequal length have no number of dimensions
        return isinstance(source, Panel) or np.ndim(source) == 3
    return False


def _panel(name: str, sources: Mapping[str, Any], options: ReadOptions) -> Dataset:
    """Read several sources as a panel. `series` chooses among them if it names them, and else within each."""
    asked = [str(member) for member in listed(options.series)]
    if len(asked) == 1 and asked[0] not in sources:
        asked = asked[0].strip("[]").split(",")  # the command line gives a list as one text
    if asked == ["all"]:
        options = replace(options, series=None)
    elif set(asked) <= sources.keys():
        sources = {member: sources[member] for member in asked}
        options = replace(options, series=None)
    elif options.series is not None and all(isinstance(source, Dataset) for source in sources.values()):
        for member in asked:
            require_choice("series", member, sources)
    return panel_of(name, {member: _read(source, options) for member, source in sources.items()})


def _prepared(name: str, options: ReadOptions) -> Dataset:
    """Read a public data set with its fixed keys and preparation, and then select the part that the user wants."""
    from studies.data import reader

    download = DOWNLOADS[name]
    fixed_options = ReadOptions(**download.keys, covariates=options.covariates, lagged=options.lagged)
    data = reader.read_file(fetch(download), fixed_options)
    if download.prepare:
        data = download.prepare(data)
    data = replace(data, name=name, remarks=(*data.remarks, download.credit))
    return reader.part_of(data, replace(options, covariates=None, lagged=None))

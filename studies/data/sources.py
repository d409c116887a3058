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
        The last one.
    domain : pair of float, optional
        The part [a, b] of the grid to keep.
    missing : str, default "error"
        `error`, or `interpolate` or `pace` to fill gaps.
    covariates : list or dict, optional
        Files, columns or arrays with a number or a curve for each curve, known in advance.
    lagged : list or dict, optional
        The same, but known only as far as the curves are.
    codes : list of float or str, optional
        Further numbers that mark gaps, or `none` if every number is data.
    **keys
        The reader's other keys, such as `sheet`, `skip`, `header`, `delimiter`, `decimal` and `dates`.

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
    from studies.data import reader

    if (files := listed_files(source)) is not None:
        name = Path(source).name if isinstance(source, str | Path) and Path(source).is_dir() else "the panel"
        return _panel(name, files, options)
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series | Dataset | Curves) and _is_panel(source):
        source = Dataset.of(as_series(source))
    if isinstance(source, Dataset) and isinstance(source.curves, Panel):
        return _panel(source.name, source.members, options)
    is_selection = replace(options, since=None, until=None, domain=None, covariates=None, lagged=None) == ReadOptions()
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series | Dataset) and is_selection:
        source = Dataset.of(as_curves(source))
    if isinstance(source, Dataset):
        return reader.part_of(source, options)
    if isinstance(source, str) and source in DOWNLOADS and not DOWNLOADS[source].digest:
        if not is_selection:
            raise InputError(f"{source} is read in a fixed way. It takes only since, until, domain and covariates.")
        return _prepared(source, options)
    if isinstance(source, str | os.PathLike):
        path = fetch(DOWNLOADS[source]) if isinstance(source, str) and source in DOWNLOADS else Path(source)
        data = reader.read_file(path.expanduser(), options)
        digest = data.digest()
        credits = [download.credit for download in DOWNLOADS.values() if download.digest == digest]
        return replace(data, remarks=(*data.remarks, *credits))
    return reader.read_object(source, options)


def _is_panel(source: Any) -> bool:
    with suppress(ValueError):  # ragged rows
        return isinstance(source, Panel) or np.ndim(source) == 3
    return False


def _panel(name: str, sources: Mapping[str, Any], options: ReadOptions) -> Dataset:
    """`series` chooses among the members if it names them, and else within each."""
    asked = [str(member) for member in listed(options.series)]
    asked = asked[0].strip("[]").split(",") if len(asked) == 1 and asked[0] not in sources else asked
    if asked == ["all"] or set(asked) <= sources.keys():
        sources = sources if asked == ["all"] else {member: sources[member] for member in asked}
        options = replace(options, series=None)
    elif options.series is not None and all(isinstance(source, Dataset) for source in sources.values()):
        require_choice("series", next(member for member in asked if member not in sources), sources)
    return panel_of(name, {member: _read(source, options) for member, source in sources.items()})


def _prepared(name: str, options: ReadOptions) -> Dataset:
    from studies.data import reader

    download = DOWNLOADS[name]
    data = reader.read_file(
        fetch(download), ReadOptions(**download.keys, covariates=options.covariates, lagged=options.lagged)
    )
    data = download.prepare(data) if download.prepare else data
    data = replace(data, name=name, remarks=(*data.remarks, download.credit))
    return reader.part_of(data, replace(options, covariates=None, lagged=None))

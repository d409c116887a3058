"""Where curves come from: a file, a public data set, or an object in memory."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from sim import InputError, as_curves
from studies.data.dataset import Dataset
from studies.data.downloads import DOWNLOADS, fetch
from studies.data.options import ReadOptions


def read_curves(
    source: Any,
    *,
    column: str | int | None = None,
    period: int | str | None = None,
    series: str | int | None = None,
    since: Any = None,
    until: Any = None,
    domain: Sequence[float] | None = None,
    missing: str = "error",
    covariates: Any = None,
    **keys: Any,
) -> Dataset:
    """Read curves from a file, a public data set or an object in memory.

    Parameters
    ----------
    source : path, str, array_like, DataFrame, Series or Curves
        A file, the name of a data set such as `pm10`, or the values.
    column : str or int, optional
        The values of a long table or series, by name or number.
    period : int or str, optional
        Cuts one long series into curves: `day`, `week`, `year` or a number of points.
    series : str or int, optional
        One of several series in the file.
    since : date or label, optional
        The first curve to keep.
    until : date or label, optional
        The last one.
    domain : pair of float, optional
        The part [a, b] of the grid to keep.
    missing : str, default "error"
        `error`, or `interpolate` to fill gaps.
    covariates : list or dict, optional
        Files, columns or arrays with a number or a curve for each curve.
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
        **keys,
    )
    from studies.data import reader

    is_selection = replace(options, since=None, until=None, domain=None, covariates=None) == ReadOptions()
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


def _prepared(name: str, options: ReadOptions) -> Dataset:
    from studies.data import reader

    download = DOWNLOADS[name]
    data = reader.read_file(fetch(download), ReadOptions(**download.keys, covariates=options.covariates))
    data = download.prepare(data) if download.prepare else data
    data = replace(data, name=name, remarks=(*data.remarks, download.credit))
    return reader.part_of(data, replace(options, covariates=None))

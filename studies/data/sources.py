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
    """Curves from a path, from the name of a data set such as `pm10`, or from an array, a DataFrame or `Curves`.

    `keys` are the reader's keys of the command line, such as `period=12` or `missing="interpolate"`.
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
        credits = [each.credit for each in DOWNLOADS.values() if each.digest == digest]
        return replace(data, remarks=(*data.remarks, *credits))
    return reader.read_object(source, options)


def _prepared(name: str, options: ReadOptions) -> Dataset:
    from studies.data import reader

    download = DOWNLOADS[name]
    data = reader.read_file(fetch(download), ReadOptions(**download.keys, covariates=options.covariates))
    data = download.prepare(data) if download.prepare else data
    data = replace(data, name=name, remarks=(*data.remarks, download.credit))
    return reader.part_of(data, replace(options, covariates=None))

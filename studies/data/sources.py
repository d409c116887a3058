"""Where curves come from: a file, one of the papers' data sets, or an object in memory."""

import os
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from sim import InputError, as_curves
from studies.data.dataset import Dataset
from studies.data.options import ReadOptions

_RETRY_SECONDS = (0.5, 2, 5)


class DataUnavailable(InputError):
    """A data set cannot be downloaded."""


@dataclass(frozen=True)
class Download:
    """`sha256` pins the file and `digest` its numbers, so that a copy in another format is known too."""

    url: str
    sha256: str
    digest: str
    credit: str


DOWNLOADS = {
    "pm10": Download(
        "https://raw.githubusercontent.com/cran/ftsa/eb8be3262bd5e09fbc81fe5ef826451dcc27af7f/data/pm_10_GR.rda",
        "aedf993ae0c3c0672f5473fd61c0dadfe21a688a99ccf00f359b7a3407fbb6af",
        "bb6d8bad8db1e201",
        "The PM10 data are from S. Hörmann, through the R package ftsa.",
    ),
    "sst": Download(
        "https://raw.githubusercontent.com/cran/rainbow/9c90c69f51984b148b6ad383b01741ab36a36d8e"
        "/data/ElNino_ERSST_region_1and2.rda",
        "c7bbd12c1440bf0ebe92e4a5087945f036e0fe63423144a797f43a984698cab3",
        "a2c9f78506c78495",
        "The sea surface temperatures are from NOAA's Climate Prediction Center, through the R package rainbow.",
    ),
}


def read_curves(source: Any, **keys: Any) -> Dataset:
    """Curves from a path, from `pm10` or `sst`, or from an array, a DataFrame or `Curves`.

    `keys` are the reader's keys of the command line, such as `period=12` or `missing="interpolate"`.
    """
    options = ReadOptions(**keys)
    from studies.data import reader

    is_selection = replace(options, since=None, until=None, domain=None, covariates=None) == ReadOptions()
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series | Dataset) and is_selection:
        source = Dataset.of(as_curves(source))
    if isinstance(source, Dataset):
        return reader.part_of(source, options)
    if isinstance(source, str | os.PathLike):
        path = fetch(DOWNLOADS[source]) if isinstance(source, str) and source in DOWNLOADS else Path(source)
        data = reader.read_file(path.expanduser(), options)
        digest = data.digest()
        credits = [each.credit for each in DOWNLOADS.values() if each.digest == digest]
        return replace(data, remarks=(*data.remarks, *credits))
    return reader.read_object(source, options)


def is_copy_of(digest: str, name: str) -> bool:
    return name in DOWNLOADS and DOWNLOADS[name].digest == digest


def fetch(download: Download) -> Path:
    """The cached file, downloaded and checked on first use. FTSLAB_CACHE moves the cache."""
    import pooch

    cache = Path(os.environ.get("FTSLAB_CACHE") or pooch.os_cache("ftslab"))
    name = download.url.rpartition("/")[2]
    pooch.get_logger().setLevel("WARNING")
    for pause in (*_RETRY_SECONDS, None):
        try:
            downloader = pooch.HTTPDownloader(timeout=20)
            return Path(pooch.retrieve(download.url, f"sha256:{download.sha256}", name, cache, downloader=downloader))
        except (OSError, ValueError) as error:
            cause = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
            if pause is None or not _may_pass(error):
                break
        time.sleep(pause)
    raise DataUnavailable(
        f"{name} cannot be downloaded ({cause}). Get it from {download.url}, "
        "then give data=FILE, or put it in a directory and name that in the variable FTSLAB_CACHE."
    )


def _may_pass(error: Exception) -> bool:
    """A busy server or a broken transfer, as against a missing file or no network."""
    status = getattr(getattr(error, "response", None), "status_code", None)
    is_broken = type(error).__name__ in ("ReadTimeout", "ChunkedEncodingError") or "Connection aborted" in str(error)
    return status in (408, 429, 500, 502, 503, 504) or is_broken

"""The public data sets by name: where each comes from, whom to credit, and the cached download."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sim import InputError
from studies.data import prepared
from studies.data.dataset import Dataset

_RETRY_SECONDS = (0.5, 2, 5)  # the pauses grow, and together stay below what a user will wait
_BUSY_STATUSES = (408, 429, 500, 502, 503, 504)  # a timeout, too many requests, and the passing faults of a server
_local_directory = ContextVar[Path | None]("local", default=None)
_CRAN = "https://raw.githubusercontent.com/cran"
_RAINBOW = f"{_CRAN}/rainbow/9c90c69f51984b148b6ad383b01741ab36a36d8e/data"
_FCHANGE = f"{_CRAN}/fChange/628d4d3700238c3570883b7f8e5096c043cfc8c8/data"
_NOAA = "The sea surface temperatures are from NOAA's Climate Prediction Center, through the R package rainbow."


class DataUnavailable(InputError):
    """A data set cannot be downloaded."""


@dataclass(frozen=True)
class Download:
    """A public data set.

    Attributes
    ----------
    url, sha256
        Where its file is, and the checksum that the file must have.
    digest
        For the data of a paper, their `Dataset.digest`, by which a copy in another format is recognised. It is empty
        for the other data sets, which are always read with `keys` and `prepare`.
    credit
        A sentence on whose data they are.
    keys
        The keys with which the file is read.
    prepare
        Turns the curves of the file into those of the data set.
    """

    url: str
    sha256: str
    digest: str
    credit: str
    keys: Mapping[str, Any] = field(default_factory=dict)
    prepare: Callable[[Dataset], Dataset] | None = None


DOWNLOADS = {
    "pm10": Download(
        f"{_CRAN}/ftsa/eb8be3262bd5e09fbc81fe5ef826451dcc27af7f/data/pm_10_GR.rda",
        "aedf993ae0c3c0672f5473fd61c0dadfe21a688a99ccf00f359b7a3407fbb6af",
        "bb6d8bad8db1e201",
        "The PM10 data are from S. Hörmann, through the R package ftsa.",
    ),
    "sst": Download(
        f"{_RAINBOW}/ElNino_ERSST_region_1and2.rda",
        "c7bbd12c1440bf0ebe92e4a5087945f036e0fe63423144a797f43a984698cab3",
        "a2c9f78506c78495",
        _NOAA,
    ),
    "nino4": Download(
        f"{_RAINBOW}/ElNino_ERSST_region_4.rda",
        "b82eec15e698e5756b304f4a3226b7c7a76d65e178d902748bcd3d326e9ffbbc",
        "",
        _NOAA,
    ),
    "fertility": Download(
        f"{_RAINBOW}/Australiafertility.rda",
        "00ea40a5d156a22388328e3dd4652edd359bc8d84bc94a177eaf4a2e1c0a8e3a",
        "",
        "The fertility rates are from the Australian Demographic Data Bank, through the R package rainbow.",
    ),
    "spain_price": Download(
        f"{_FCHANGE}/electricity.rda",
        "dbecda3d0f24ae8b2bbeb1b8263d187945fc29e77f0cf8d2ecde2deb8ea20118",
        "",
        "The Spanish electricity prices are from OMIE, through the R package fChange.",
    ),
    "us_yield": Download(
        f"{_FCHANGE}/rates.rda",
        "3da0bcf520ec526e76805a18794c03ea0f9c52d7c7154264897d2ca6303d9f1c",
        "",
        "The US yield curves come through the R package fChange.",
        {"missing": "interpolate"},
        prepared.yields,
    ),
    "spy_returns": Download(
        f"{_FCHANGE}/SPYUS500.rda",
        "4759e8dd84b8cf897c2cdf731b3fc27380731e2483facb6f292c27c4a2461405",
        "",
        "The SPY prices come through the R package fChange.",
        prepare=prepared.returns,
    ),
    "france_log_mortality": Download(
        f"{_CRAN}/demography/36a4697ede4c5c34833d6ea548d2cc0efcaf3ce3/data/france.rda",
        "8a83cb33cdcd5dbdd43179bdad9101dd22d3ce7cb37c3f98382e100cd9c8a2d4",
        "",
        "The French mortality rates are from the Human Mortality Database, through the R package demography.",
        {"column": "total", "domain": [0, 100], "since": 1921},
        prepared.logarithms,
    ),
    "victoria_load": Download(
        f"{_CRAN}/tsibbledata/acf0f581154a0238298292c7604e2a512f67b957/data/vic_elec.rda",
        "82e38b6532879f880fd19d911ccf37fcb896018100606e412f26f98a9a16f7f8",
        "",
        "Victoria's load is from the Australian Energy Market Operator, through the R package tsibbledata.",
        {"column": "Demand", "period": "day", "timezone": "UTC+10", "since": "2012-12-31", "until": "2014-12-30"},
        prepared.load,
    ),
}


def is_copy_of(digest: str, name: str) -> bool:
    """Tell whether curves with this digest are the public data set of this name."""
    return name in DOWNLOADS and DOWNLOADS[name].digest == digest


@contextmanager
def local_files(directory: Path | None) -> Iterator[None]:
    """Take the source files from this directory or below it, and download nothing."""
    token = _local_directory.set(directory)
    try:
        yield
    finally:
        _local_directory.reset(token)


def fetch(download: Download) -> Path:
    """Return the cached file, which is downloaded and checked on first use. FTSLAB_CACHE moves the cache."""
    name = download.url.rpartition("/")[2]
    if directory := _local_directory.get():
        return _local_copy(directory, name, download.sha256)
    import pooch

    cache = Path(os.environ.get("FTSLAB_CACHE") or pooch.os_cache("ftslab"))
    pooch.get_logger().setLevel("WARNING")
    for pause in (*_RETRY_SECONDS, None):
        try:
            downloader = pooch.HTTPDownloader(timeout=20)
            return Path(pooch.retrieve(download.url, f"sha256:{download.sha256}", name, cache, downloader=downloader))
        except (OSError, ValueError) as error:
            # pooch reports a wrong checksum as a plain ValueError.
            cause = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
            if pause is None or not _is_temporary(error):
                break
        time.sleep(pause)
    raise DataUnavailable(
        f"{name} cannot be downloaded ({cause}). Get it from {download.url}, "
        "then give data=FILE, or put it in a directory and name that in the variable FTSLAB_CACHE."
    )


def _local_copy(directory: Path, name: str, sha256: str) -> Path:
    """Return the file of this name and checksum in the directory, or in a folder within it."""
    paths = [*sorted(directory.glob(name)), *sorted(directory.glob(f"*/{name}"))]
    if not paths:
        raise DataUnavailable(f"{name} is not in {directory}.")
    for path in paths:
        if hashlib.sha256(path.read_bytes()).hexdigest() == sha256:
            return path
    raise DataUnavailable(f"{paths[0]} has the wrong checksum.")


def _is_temporary(error: Exception) -> bool:
    """Tell a busy server or a broken transfer, which are worth another try, from a missing file or no network."""
    import requests
    from urllib3.exceptions import ProtocolError

    if isinstance(error, requests.HTTPError):
        return error.response is not None and error.response.status_code in _BUSY_STATUSES
    if isinstance(error, requests.ConnectionError):  # it wraps a ProtocolError if the server hung up
        return any(isinstance(cause, ProtocolError) for cause in error.args)
    return isinstance(error, requests.ReadTimeout | requests.exceptions.ChunkedEncodingError)

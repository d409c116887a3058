"""From a file's bytes to cells or columns. The content decides the format, not the name."""

import bz2
import gzip
import io
import lzma
from pathlib import Path
from typing import Any

import pandas as pd

from sim.checks import InputError
from studies.data.account import Account
from studies.data.formats import frames, netcdf, others, r, tsf
from studies.data.formats.excel import read_xlsx
from studies.data.formats.text import read_text
from studies.data.options import ReadOptions
from studies.data.sheet import MAX_BYTES, Sheet, require_size
from studies.data.tables.finder import find_table
from studies.data.tables.table import Table

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ZIP = b"PK\3\4"


def read_table(path: Path, options: ReadOptions, account: Account) -> Table:
    content = _unpacked(path)
    others.refuse_unread(content)
    if content.startswith(_ZIP):
        return find_table(read_xlsx(content, options.sheet, account), options, account)
    if content.startswith(r.WORKSPACE + r.OBJECT):
        return r.read_r(content, options)
    if content.startswith((b"MATLAB 5", b"MATLAB 7")):
        return frames.read_matlab(content, options, account)
    if content.startswith(netcdf.SIGNATURES):
        return netcdf.read_netcdf(content, options, account)
    if options.sheet:
        raise InputError("sheet has no effect: only xlsx, rda, MATLAB and NetCDF files hold several tables.")
    if content.startswith(b"\x93NUMPY"):
        return frames.read_npy(content, options)
    if content.startswith(b"PAR1") and b"\0" in content:
        return frames.read_parquet(content, options)
    if frames.is_stata(content):
        return frames.read_stata(content, options)
    if tsf.is_tsf(content):
        return tsf.read_tsf(content, options)
    return find_table(read_text(content, options, account), options, account)


def read_sheet(path: Path) -> Sheet:
    """All rows of a text file or a workbook."""
    content = _unpacked(path)
    return (
        read_xlsx(content, None, Account())
        if content.startswith(_ZIP)
        else read_text(content, ReadOptions(), Account(), False)
    )


def read_frame(path: Path) -> pd.DataFrame | Sheet:
    """Read a table that holds no curves. A format with typed columns gives a DataFrame, and any other its rows."""
    content = _unpacked(path)
    others.refuse_unread(content)
    if content.startswith(r.WORKSPACE + r.OBJECT):
        return r.read_data_frame(content)
    if content.startswith(b"PAR1") and b"\0" in content:
        with frames.reading("Parquet"):
            return pd.read_parquet(io.BytesIO(content))
    if frames.is_stata(content):
        with frames.reading("a Stata file"):
            return pd.read_stata(io.BytesIO(content))
    return read_sheet(path)


def _unpacked(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    for magic, module in _PACKED.items():
        if content.startswith(magic):
            with frames.reading("a compressed file"):
                content = module.open(io.BytesIO(content)).read(MAX_BYTES + 1)
    require_size(len(content))
    return content

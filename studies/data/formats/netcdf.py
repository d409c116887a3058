"""NetCDF files, through xarray. Those of version 4 need the extra `netcdf`."""

import io
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import pandas as pd

from sim.checks import InputError, require_choice
from studies.data.account import Account, Doubt, choice
from studies.data.formats.frames import reading, table_of
from studies.data.options import ReadOptions
from studies.data.rules.series import SERIES_NAME
from studies.data.sheet import require_size
from studies.data.tables.table import Table

_CLASSIC = (b"CDF\1", b"CDF\2")
SIGNATURES = (*_CLASSIC, b"\x89HDF")


def read_netcdf(content: bytes, options: ReadOptions, account: Account) -> Table:
    """One variable, along time and at most one axis of numbers. Axes of names are series."""
    import xarray

    engine = "scipy" if content.startswith(_CLASSIC) else "h5netcdf"
    if engine != "scipy" and not (find_spec("h5netcdf") and find_spec("h5py")):
        raise InputError("It is a NetCDF-4 or HDF5 file, which needs an extra: pip install 'ftslab[netcdf]'.")
    with reading("NetCDF"), xarray.open_dataset(io.BytesIO(content), engine=engine) as dataset:
        name = _variable(dataset, options)
        require_size(cells=dataset[name].size)
        variable = dataset[name].squeeze(drop=True).reset_coords(drop=True).load()
        account.found("variable", f"{name}, along {', '.join(map(str, variable.dims))}.")
        table = _table(variable)
    return replace(table, implied=table.implied | {"column": None})


def _variable(dataset: Any, options: ReadOptions) -> str:
    numeric = {str(name): own for name, own in dataset.data_vars.items() if own.dtype.kind in "fiu" and own.size > 1}
    numeric = {name: own for name, own in numeric.items() if not name.endswith(("_bnds", "_bounds"))}
    if (chosen := options.column or options.sheet) is not None:
        require_choice("column", chosen, numeric)
        return str(chosen)
    if not numeric:
        raise InputError("This NetCDF file holds no variable with numbers.")
    most = max(own.ndim for own in numeric.values())
    names = [name for name, own in numeric.items() if own.ndim == most]
    if len(names) > 1:
        raise Doubt(f"It holds several variables ({', '.join(names[:20])}).", choice("column", names))
    return names[0]


def _table(variable: Any) -> Table:
    """A row for each time, and for each name if an axis has names."""
    axes = {axis: variable[axis].to_numpy() for axis in variable.dims}
    is_time = {
        axis: own.dtype.kind == "M" or hasattr(own[0], "calendar") or axis in ("time", "year")
        for axis, own in axes.items()
    }
    time = next((axis for axis in axes if is_time[axis]), variable.dims[0])
    if hasattr(axes[time][0], "calendar"):
        variable = variable.assign_coords({time: [str(date) for date in axes[time]]})
    named = [
        axis for axis, own in axes.items() if axis != time and (own.dtype.kind in "OSU" or SERIES_NAME.fullmatch(axis))
    ]
    points = [axis for axis in axes if axis != time and axis not in named]
    if len(points) > 1:
        raise InputError(
            f"{variable.name} runs along {' and '.join(points)} besides {time}, and a curve has one axis. "
            "Select or average over the others with xarray."
        )
    for axis in named:
        variable = variable.assign_coords({axis: axes[axis].astype(str)})
    values = variable.transpose(*named, time, *points).to_series()
    frame = values.unstack(points[0], sort=False) if points else pd.DataFrame({"value": values})
    implied = {"curves": "rows"} if points else {}
    return replace(table_of(frame.reset_index(), ReadOptions()), implied=implied)

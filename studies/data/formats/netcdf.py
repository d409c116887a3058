"""NetCDF files, through xarray. Version 4 and the calendars of climate models need the extra `netcdf`."""

import io
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from studies.data.formats.frames import parsing, table_of
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, choose
from studies.data.rules.columns import SERIES_NAME
from studies.data.sheet import first_few, require_size
from studies.data.tables.table import Table

_CLASSIC = (b"CDF\1", b"CDF\2")
SIGNATURES = (*_CLASSIC, b"\x89HDF")
_CIVIL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_INSTALL = "pip install 'ftslab[netcdf]'"


def read_netcdf(content: bytes, options: ReadOptions, log: ReadLog) -> Table:
    """Read one variable that runs along time and at most one axis of numbers. An axis of names gives several series."""
    import xarray

    engine = "scipy" if content.startswith(_CLASSIC) else "h5netcdf"
    if engine == "h5netcdf" and not (find_spec("h5netcdf") and find_spec("h5py")):
        raise InputError(f"It is a NetCDF-4 or HDF5 file, which needs an extra: {_INSTALL}.")
    with parsing("NetCDF"), xarray.open_dataset(io.BytesIO(content), engine=engine, decode_cf=False) as encoded:
        _require_calendars(encoded)
        dataset = xarray.decode_cf(encoded)
        name = _variable_name(dataset, options)
        require_size(cells=dataset[name].size)
        variable = dataset[name].squeeze(drop=True).reset_coords(drop=True).load()
        log.conclude("variable", f"{name}, along {', '.join(map(str, variable.dims))}.")
        table = _table(variable, options, log)
    return replace(table, implied_keys=table.implied_keys | {"column": None})


def _require_calendars(dataset: Any) -> None:
    """Refuse the calendar of a climate model if cftime, which decodes it, is not installed."""
    for variable in dataset.variables.values():
        calendar = str(variable.attrs.get("calendar", "standard"))
        if calendar.lower() not in _CIVIL_CALENDARS and not find_spec("cftime"):
            raise InputError(f"Its times are in the calendar {calendar}, which needs an extra: {_INSTALL}.")


def _variable_name(dataset: Any, options: ReadOptions) -> str:
    """Return the variable that the user chose, or else the only one with the most axes."""
    numeric = {}
    for name, variable in dataset.data_vars.items():
        if variable.dtype.kind in "fiu" and variable.size > 1 and not str(name).endswith(("_bnds", "_bounds")):
            numeric[str(name)] = variable
    chosen = options.column or options.sheet
    if chosen is not None:
        require_choice("column", chosen, numeric)
        return str(chosen)
    if not numeric:
        raise InputError("This NetCDF file holds no variable with numbers.")
    most_axes = max(variable.ndim for variable in numeric.values())
    names = [name for name, variable in numeric.items() if variable.ndim == most_axes]
    if len(names) > 1:
        raise NeedsKeys(f"It holds several variables ({first_few(names, 20)}).", choose("column", names))
    return names[0]


def _table(variable: Any, options: ReadOptions, log: ReadLog) -> Table:
    """Make a table with a row for each time, and for each name if an axis has names."""
    axes = {axis: variable[axis].to_numpy() for axis in variable.dims}
    time_axes = [axis for axis, values in axes.items() if _is_time(axis, values)]
    time_axis = time_axes[0] if time_axes else variable.dims[0]
    other_axes = [axis for axis in axes if axis != time_axis]
    series_axes = [axis for axis in other_axes if axes[axis].dtype.kind in "OSU" or SERIES_NAME.fullmatch(axis)]
    point_axes = [axis for axis in other_axes if axis not in series_axes]
    if len(point_axes) > 1:
        raise InputError(
            f"{variable.name} runs along {' and '.join(point_axes)} besides {time_axis}, and a curve has one axis. "
            "Select or average over the others with xarray."
        )

    dates = axes[time_axis]
    is_civil = True
    if _is_model_time(dates):
        texts, is_civil = _model_dates_as_text(dates)
        variable = variable.assign_coords({time_axis: texts})
    for axis in series_axes:
        variable = variable.assign_coords({axis: axes[axis].astype(str)})
    values = variable.transpose(*series_axes, time_axis, *point_axes).to_series()
    implied: dict[str, Any] = {}
    if point_axes:
        frame = values.unstack(point_axes[0], sort=False).reset_index()
        implied["curves"] = "rows"
    else:
        frame = pd.DataFrame({"value": values}).reset_index()

    if not is_civil:
        log.remark(f"The dates are in the calendar {dates[0].calendar}, so they label the curves but are no times.")
        implied |= {"dates": "ignore", "time_column": time_axis, "series_column": series_axes or None}
        if point_axes:
            implied["layout"] = "wide"
        else:
            implied |= _cut_by_model_calendar(frame, time_axis, dates, options.period)
    return replace(table_of(frame, ReadOptions()), implied_keys=implied)


def _is_time(axis: str, values: np.ndarray) -> bool:
    return values.dtype.kind == "M" or _is_model_time(values) or axis in ("time", "year")


def _is_model_time(values: np.ndarray) -> bool:
    """Tell whether these are dates of the package cftime, which xarray gives where NumPy's dates do not serve."""
    if values.dtype.kind != "O" or not find_spec("cftime"):
        return False
    import cftime

    return isinstance(values[0], cftime.datetime)


def _model_dates_as_text(dates: np.ndarray) -> tuple[list[str], bool]:
    """Write the dates of a model's calendar as text, and tell whether the civil calendar can stand in for it.

    It cannot for a model year such as 0001, or for the days of a calendar that has a 30 February or always a 29th.
    """
    has_civil_years = all(1000 <= date.year < 3000 for date in dates)
    if dates[0].calendar not in ("360_day", "all_leap"):
        return [str(date) for date in dates], has_civil_years
    months = [f"{date.year:04}-{date.month:02}" for date in dates]
    if len(set(months)) == len(months):
        return months, has_civil_years
    return [str(date).removesuffix(" 00:00:00") for date in dates], False


def _cut_by_model_calendar(
    frame: pd.DataFrame, time_axis: str, dates: np.ndarray, period: int | str | None
) -> dict[str, Any]:
    """Give the frame a curve and a point for each row, and return the keys that read it as a long table.

    A curve is a year of the model, or a day if the period asks for that. Any other number of values is counted off.
    """
    years = [f"{date.year:04}" for date in dates]
    days = [f"{date.year:04}-{date.month:02}-{date.day:02}" for date in dates]
    hours = np.array([date.hour + date.minute / 60 for date in dates])
    values_per_day = pd.Series(days).value_counts().max()
    values_per_year = pd.Series(years).value_counts().max()
    if period in ("day", values_per_day) and values_per_day > 1:
        curves = days
        points = hours
    elif period in (None, "year", values_per_year):
        curves = years
        points = np.array([date.dayofyr for date in dates], float)
        if values_per_year <= 12:
            points = np.array([date.month for date in dates], float)
        elif values_per_day > 1:
            points += hours / 24
    else:
        return {"layout": "series", "value_columns": "value"}

    series_count = len(frame) // len(dates)
    frame[time_axis] = np.tile(curves, series_count)
    frame["point"] = np.tile(points, series_count)
    return {"layout": "long", "point_column": "point", "value_columns": "value", "period": None}

"""R's rda and rds files: matrices, data frames, time series and curve objects, also inside lists."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from studies.data.formats.frames import chosen_table, parsing, table_of
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, choose
from studies.data.tables.table import Table
from studies.data.times.dates import UNKNOWN_ZONE

_WORKSPACE = (b"RDX", b"RDA2", b"RDA3")  # written by save()
_SINGLE_OBJECT = (b"X\n\0", b"A\n2\n", b"A\n3\n")  # written by saveRDS()
SIGNATURES = _WORKSPACE + _SINGLE_OBJECT
_FORMAT = "R data"


class RFile:
    """The objects of an R file by name. A member of a list is named `list.member`, or by its number in the list."""

    def __init__(self, content: bytes) -> None:
        import rdata

        with parsing(_FORMAT):
            parsed = _parsed(content)
            converters: dict[str | bytes, Any] = {
                **rdata.conversion.DEFAULT_CLASS_MAP,
                "Date": _dates,
                "POSIXct": _instants,
                "ts": _time_series,
                "xts": partial(_indexed_series, zones=set(_zones(parsed.object))),
                "zoo": _indexed_series,
                "yearmon": _months,
                "yearqtr": _months,
            }
            converted = rdata.conversion.convert(parsed, converters)
            if content.startswith(_WORKSPACE):
                self._outermost = {str(name): value for name, value in converted.items()}
            else:
                self._outermost = {"": converted}
            self._objects = dict(_with_members(self._outermost, within_curves=True))

    @property
    def has_several_rates(self) -> bool:
        """Whether an object has matrices among which the keys `column` and `series` choose."""
        return any(_curve_class(value) in ("demogdata", "StMoMoData") for value in self._objects.values())

    def table(self, options: ReadOptions, log: ReadLog) -> Table:
        """Make a table of the object that the key `sheet` names, or else of the only one that could hold curves."""
        with parsing(_FORMAT):
            name = self._only_name(log) if options.sheet is None else self._full_name(str(options.sheet))
            value = self._objects[name]
            if _is_list(value) and _curve_class(value) is None:
                name = _only_table(dict(_with_members({name: value})), log)
            return _table_of_object(self._objects[name], options)

    def _only_name(self, log: ReadLog) -> str:
        """Return the name of the file's only object, or else of the only table among its objects."""
        if len(self._outermost) == 1:
            return next(iter(self._outermost))
        return _only_table(dict(_with_members(self._outermost)), log)

    def _full_name(self, asked: str) -> str:
        """Find an object by its whole name, also with R's `$`, or by the end of its name if that is unique."""
        if asked in self._objects:
            return asked
        asked = asked.replace("$", ".")
        matches = [name for name in self._objects if name.endswith(f".{asked}")]
        if asked not in self._objects and len(matches) == 1:
            return matches[0]
        names = [name for name in self._objects if name]
        return chosen_table(names, asked)


def read_data_frame(content: bytes) -> pd.DataFrame:
    """Read the one data frame of an rda or rds file."""
    import rdata

    with parsing(_FORMAT):
        converted = rdata.conversion.convert(_parsed(content))
    objects = converted.values() if content.startswith(_WORKSPACE) else [converted]
    data_frames = [value for value in objects if isinstance(value, pd.DataFrame)]
    if len(data_frames) != 1:
        raise InputError(f"It holds {len(data_frames)} data frames. Save the one that you need, with saveRDS.")
    return data_frames[0]


def _parsed(content: bytes) -> Any:
    import rdata

    extension = ".rda" if content.startswith(_WORKSPACE) else ".rds"
    return rdata.parser.parse_data(content, extension=extension)


def _is_list(value: Any) -> bool:
    return isinstance(value, dict | list)


def _with_members(objects: dict[str, Any], within_curves: bool = False) -> Iterator[tuple[str, Any]]:
    """Yield the objects and, at any depth, the members of lists. A curve object is opened only `within_curves`."""
    for name, value in objects.items():
        yield name, value
        if _is_list(value) and (within_curves or _curve_class(value) is None):
            members = value.items() if isinstance(value, dict) else enumerate(value, 1)
            prefix = f"{name}." if name else ""
            yield from _with_members({f"{prefix}{key}": member for key, member in members}, within_curves)


def _only_table(objects: dict[str, Any], log: ReadLog) -> str:
    """Name the only curve object, or else the only matrix or data frame, or else the only vector."""
    curve_objects = [name for name, value in objects.items() if _curve_class(value)]
    arrays = {name: value for name, value in objects.items() if not _is_list(value) and np.size(value) > 1}
    matrices = [name for name, value in arrays.items() if np.ndim(value) == 2]
    vectors = [name for name, value in arrays.items() if np.ndim(value) == 1 and value.dtype.kind in "fiu"]
    candidates = (curve_objects + matrices) or vectors
    if not candidates:
        raise InputError("It holds no matrix, data frame, time series or curve object of R.")
    name = curve_objects[0] if len(curve_objects) == 1 else chosen_table(candidates, None)
    log.remark(f"The object {name} was used.")
    return name


def _curve_class(value: Any) -> str | None:
    """Recognise a package's curve object by its members, since rdata drops the class of a list."""
    if not isinstance(value, dict):
        return None
    members = value.keys()
    if {"data", "argvals"} <= members and not _is_list(value["argvals"]):
        return "fdata"
    if {"data", "fparam"} <= members:
        return "dfts"
    if {"x", "y"} <= members and not _is_list(value["x"]) and not _is_list(value["y"]):
        has_row_for_each_point = np.ndim(value["x"]) == 1 and np.shape(value["y"])[:1] == np.shape(value["x"])
        return "fts" if has_row_for_each_point else None
    if {"age", "year"} <= members and {"rate", "pop"} & members:
        return "demogdata"
    if {"Dxt", "Ext", "ages", "years"} <= members:
        return "StMoMoData"
    return None


def _table_of_object(value: Any, options: ReadOptions) -> Table:
    """Make a table of one R object. A curve object gives a wide table, with its grid as the header."""
    match _curve_class(value):
        case "fdata":  # the one class whose curves are rows
            return _wide_table(pd.DataFrame(_labelled(value["data"])).T, value["argvals"], None)
        case "dfts":
            return _wide_table(value["data"], value["fparam"], value.get("labels"))
        case "fts":
            return _wide_table(value["y"], value["x"], None)
        case "demogdata":
            matrices = value.get("rate") or value["pop"]
            table = _wide_table(_chosen_rates(matrices, options), value["age"], value["year"])
            return replace(table, implied_keys=table.implied_keys | {"column": None, "series": None})
        case "StMoMoData":
            return _stmomo_table(value, options)
    if not isinstance(value, pd.DataFrame) and np.ndim(value) > 2:
        raise InputError(f"It is an array of the shape {np.shape(value)}. Save one of its matrices.")
    return table_of(_labelled(value), options)


def _dates(days: Any, attributes: Any) -> Any:
    """Convert a Date, which counts the days since 1970."""
    return pd.to_datetime(_numbers(days), unit="D").to_numpy()


def _instants(seconds: Any, attributes: Any) -> Any:
    """Convert a POSIXct. Without a `tzone` it is in the local time of whoever made it, which the file does not tell."""
    zone = str(np.ravel(attributes.get("tzone", [""]))[0])
    return pd.to_datetime(_numbers(seconds), unit="s", utc=True).tz_convert(zone or UNKNOWN_ZONE).array


def _months(years: Any, attributes: Any) -> Any:
    """Convert a yearmon or a yearqtr, which is a year with a fraction."""
    months_since_1970 = np.round(12 * (_numbers(years) - 1970)).astype(int)
    return np.datetime_as_string(months_since_1970.astype("M8[M]"))


def _indexed_series(values: Any, attributes: Any, zones: Collection[str] = ()) -> Any:
    """Convert a zoo, which keeps its times as they are, or an xts, which keeps seconds in one of the file's `zones`."""
    frame = pd.DataFrame(_labelled(values))
    index = attributes["index"]
    if "xts" in np.ravel(attributes["class"]) and np.asarray(index).dtype.kind in "fi":
        if len(zones) > 1:
            raise InputError("It holds times in several zones. Save the xts object alone, with saveRDS.")
        index = _instants(index, {"tzone": [*zones, ""]})
        if (index == index.normalize()).all():
            index = index.tz_localize(None)
    name = "index" if np.asarray(index).dtype.kind in "fi" else "date"
    frame.index = pd.Index(index, name=name)
    return frame


def _zones(node: Any) -> Iterator[str]:
    """Yield the time zones that the parsed file names, since rdata drops that of an xts's index."""
    tag = node.tag
    if tag and tag.referenced_object:  # R writes a name once, and afterwards refers to it
        tag = tag.referenced_object
    if tag and getattr(tag.value, "value", None) in (b"tzone", b".indexTZ"):
        zone_names = node.value[0].value
        if len(zone_names) and zone_names[0].value:
            yield zone_names[0].value.decode()
    children = [node.attributes]
    if node.info.type.name in ("LIST", "VEC"):
        children += node.value
    for child in children:
        if child:
            yield from _zones(child)


def _time_series(values: Any, attributes: Any) -> Any:
    """Convert a ts. One of years, quarters or months gets its dates."""
    start, _, frequency = attributes["tsp"]
    frame = pd.DataFrame(_labelled(values))
    if frequency in (1, 4, 12) and 1000 < start < 3000:
        years_since_1970 = start - 1970 + np.arange(len(frame)) / frequency
        months = np.round(12 * years_since_1970).astype(int).astype("M8[M]")
        dates = months.astype("M8[Y]") if frequency == 1 else months
        frame.index = pd.Index(np.datetime_as_string(dates), name="date")
    return frame


def _stmomo_table(members: dict[str, Any], options: ReadOptions) -> Table:
    """Read the death rates Dxt / Ext, unless `column` asks for the deaths or the exposures."""
    deaths = _numbers(members["Dxt"])
    exposures = _numbers(members["Ext"])
    rates = np.divide(deaths, exposures, out=np.full(deaths.shape, np.nan), where=exposures > 0)
    matrices = {"rate": rates, "Dxt": deaths, "Ext": exposures}
    name = str(options.column or "rate")
    require_choice("column", name, matrices)
    table = _wide_table(matrices[name], members["ages"], members["years"])
    return replace(table, implied_keys=table.implied_keys | {"column": None})


def _chosen_rates(rates: dict[str, Any], options: ReadOptions) -> Any:
    """Choose among the matrices of a demogdata object, such as female, male and total."""
    by_name = {str(name).casefold(): matrix for name, matrix in rates.items()}
    chosen = options.column or options.series
    if chosen is None and len(by_name) > 1:
        raise NeedsKeys(f"It holds several series ({', '.join(by_name)}).", choose("column", list(by_name)))
    name = next(iter(by_name)) if chosen is None else str(chosen).casefold()
    require_choice("column", name, by_name)
    return by_name[name]


def _wide_table(matrix: Any, grid: Any, labels: Any) -> Table:
    """Make a wide table of a matrix that has a column for each curve."""
    frame = pd.DataFrame(_labelled(matrix)).T.set_axis(pd.Index(_numbers(grid)), axis=1)
    if labels is not None and np.size(labels) == len(frame):
        has_zone = isinstance(getattr(labels, "dtype", None), pd.DatetimeTZDtype)
        if not has_zone:  # a NumPy array would lose the zone
            labels = np.asarray(labels)
        frame.index = pd.Index(labels)
    has_labels = not isinstance(frame.index, pd.RangeIndex)
    implied = {"curves": "rows", "labels": int(has_labels), "layout": "wide"}
    return replace(table_of(frame, ReadOptions()), implied_keys=implied)


def _numbers(vector: Any) -> Any:
    """Convert to floats, with NaN for R's NA."""
    return np.ma.filled(np.ma.asarray(vector).astype(float), np.nan)


def _labelled(matrix: Any) -> Any:
    """Make a DataFrame of a matrix with dimnames. A data frame loses row names that only count its rows."""
    import xarray

    if isinstance(matrix, pd.DataFrame):
        is_counted = np.array_equal(matrix.index, np.arange(1, len(matrix) + 1))
        return matrix.reset_index(drop=True) if is_counted else matrix
    if np.ma.isMaskedArray(matrix):
        return _numbers(matrix)
    if not isinstance(matrix, xarray.DataArray):
        return matrix
    names = [matrix.coords[axis].values if axis in matrix.coords else None for axis in matrix.dims]
    return pd.DataFrame(matrix.values, *names)

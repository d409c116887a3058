"""R's rda and rds files: matrices, data frames, and time series, and the curve objects of several packages."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from studies.data.account import Doubt, choice
from studies.data.formats.frames import only, reading, table_of
from studies.data.options import ReadOptions
from studies.data.tables.table import Table

WORKSPACE = (b"RDX", b"RDA2", b"RDA3")
OBJECT = (b"X\n\0", b"A\n2\n", b"A\n3\n")


def read_r(content: bytes, options: ReadOptions) -> Table:
    import rdata

    with reading("R data"):
        is_workspace = content.startswith(WORKSPACE)
        parsed = rdata.parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _instants, "ts": _time_series}
        classes |= {
            "xts": partial(_indexed, zones=set(_zones(parsed.object))),
            "zoo": _indexed,
            "yearmon": _months,
            "yearqtr": _months,
        }
        found = rdata.conversion.convert(parsed, classes)
        found = found[only([str(name) for name in found], options.sheet)] if is_workspace else found
        if not isinstance(found, dict):
            return table_of(_labelled(found), options)
        if {"data", "fparam"} <= found.keys():  # dfts
            return _curves(found["data"], found["fparam"], found.get("labels"))
        if {"x", "y"} <= found.keys():  # fts
            return _curves(found["y"], found["x"], None)
        if {"age", "year"} <= found.keys() and {"rate", "pop"} & found.keys():  # demogdata
            table = _curves(_chosen_rates(found.get("rate") or found["pop"], options), found["age"], found["year"])
            return replace(table, implied=table.implied | {"column": None, "series": None})
        if {"Dxt", "Ext", "ages", "years"} <= found.keys():
            return _of_stmomo(found, options)
        raise InputError(
            "It holds an R list. Save a matrix, a data frame, or an fts, dfts, demogdata or StMoMo object."
        )


def read_data_frame(content: bytes) -> pd.DataFrame:
    """Read the one data frame of an rda or rds file."""
    import rdata

    with reading("R data"):
        is_workspace = content.startswith(WORKSPACE)
        parsed = rdata.parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
        converted = rdata.conversion.convert(parsed)
    objects = converted.values() if is_workspace else [converted]
    data_frames = [each for each in objects if isinstance(each, pd.DataFrame)]
    if len(data_frames) != 1:
        raise InputError(f"It holds {len(data_frames)} data frames. Save the one that you need, with saveRDS.")
    return data_frames[0]


def _dates(days: Any, attributes: Any) -> Any:
    return pd.to_datetime(_numbers(days), unit="D").to_numpy()


def _instants(seconds: Any, attributes: Any) -> Any:
    zone = str(np.ravel(attributes.get("tzone", [""]))[0]) or "UTC"
    return pd.to_datetime(_numbers(seconds), unit="s", utc=True).tz_convert(zone).array


def _months(years: Any, attributes: Any) -> Any:
    return np.datetime_as_string(np.round(12 * (_numbers(years) - 1970)).astype(int).astype("M8[M]"))


def _indexed(values: Any, attributes: Any, zones: Collection[str] = ()) -> Any:
    """A zoo keeps its times as they are, and an xts as seconds. `zones` are those that the file names."""
    frame = pd.DataFrame(_labelled(values))
    index = attributes["index"]
    if "xts" in np.ravel(attributes["class"]) and np.asarray(index).dtype.kind in "fi":
        if len(zones) > 1:
            raise InputError("It holds times in several zones. Save the xts object alone, with saveRDS.")
        index = _instants(index, {"tzone": [*zones, ""]})
        index = index.tz_localize(None) if (index == index.normalize()).all() else index
    frame.index = pd.Index(index, name="date" if np.asarray(index).dtype.kind not in "fi" else "index")
    return frame


def _zones(node: Any) -> Iterator[str]:
    """rdata drops the zone of an xts's index, so it is looked up in the parsed file."""
    tag = node.tag and (node.tag.referenced_object or node.tag)
    if tag and getattr(tag.value, "value", None) in (b"tzone", b".indexTZ"):
        yield from (name.value.decode() for name in node.value[0].value[:1] if name.value)
    children = node.value if node.info.type.name in ("LIST", "VEC") else []
    for child in filter(None, [node.attributes, *children]):
        yield from _zones(child)


def _of_stmomo(found: dict[str, Any], options: ReadOptions) -> Table:
    """The death rates, unless `column` asks for the deaths or the exposures."""
    deaths, exposures = (_numbers(found[name]) for name in ("Dxt", "Ext"))
    rates = np.divide(deaths, exposures, out=np.full(deaths.shape, np.nan), where=exposures > 0)
    matrices = {"rate": rates, "Dxt": deaths, "Ext": exposures}
    require_choice("column", options.column or "rate", matrices)
    table = _curves(matrices[str(options.column or "rate")], found["ages"], found["years"])
    return replace(table, implied=table.implied | {"column": None})


def _time_series(values: Any, attributes: Any) -> Any:
    """Years, quarters and months get their dates."""
    start, _, frequency = attributes["tsp"]
    frame = pd.DataFrame(_labelled(values))
    if frequency in (1, 4, 12) and 1000 < start < 3000:
        months = np.round(12 * (start - 1970 + np.arange(len(frame)) / frequency)).astype(int).astype("M8[M]")
        frame.index = pd.Index(np.datetime_as_string(months, "Y" if frequency == 1 else "M"), name="date")
    return frame


def _chosen_rates(rates: dict[str, Any], options: ReadOptions) -> Any:
    by_name = {str(name).casefold(): rate for name, rate in rates.items()}
    chosen = options.column or options.series
    if chosen is None and len(by_name) > 1:
        raise Doubt(f"It holds several series ({', '.join(by_name)}).", choice("column", list(by_name)))
    name = next(iter(by_name)) if chosen is None else str(chosen).casefold()
    require_choice("column", name, by_name)
    return by_name[name]


def _curves(matrix: Any, grid: Any, labels: Any) -> Table:
    """The matrix has a column for each curve."""
    frame = pd.DataFrame(_labelled(matrix)).T.set_axis(pd.Index(_numbers(grid)), axis=1)
    if labels is not None and np.size(labels) == len(frame):
        frame.index = pd.Index(labels if hasattr(labels, "tz") else np.asarray(labels))
    has_labels = not isinstance(frame.index, pd.RangeIndex)
    implied = {"curves": "rows", "labels": int(has_labels), "layout": "wide"}
    return replace(table_of(frame, ReadOptions()), implied=implied)


def _numbers(vector: Any) -> Any:
    return np.ma.filled(np.ma.asarray(vector).astype(float), np.nan)


def _labelled(matrix: Any) -> Any:
    """A matrix with dimnames as a DataFrame. A data frame loses row names that only count its rows."""
    if isinstance(matrix, pd.DataFrame):
        return matrix.reset_index(drop=True) if np.array_equal(matrix.index, np.arange(1, len(matrix) + 1)) else matrix
    if np.ma.isMaskedArray(matrix):
        return _numbers(matrix)
    if not hasattr(matrix, "dims"):
        return matrix
    names = [matrix.coords[dim].values if dim in matrix.coords else None for dim in matrix.dims]
    return pd.DataFrame(matrix.values, *names)

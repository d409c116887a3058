"""The reader against `pandas.read_csv` and `to_datetime`, on half-hourly rows with four columns.

Then the CPU time of a refusal, with its trials of keys, against that of a successful read.
"""

import itertools
import tempfile
import time
import timeit
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from sim import InputError
from studies import read_curves


def main():
    against_pandas()
    refusals()


def against_pandas():
    print("years  dates              ours (ms)  pandas (ms)  ratio")
    for years, form in ((10, "%Y-%m-%d %H:%M:%S"), (10, "%d/%m/%Y %H:%M"), (100, "%Y-%m-%d %H:%M:%S")):
        stamps = pd.date_range("1950-01-01", periods=years * 365 * 48, freq="30min")
        numbers = np.random.default_rng(0).normal(500, 50, (len(stamps), 3)).round(2)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "load.csv")
            pd.DataFrame(numbers, stamps.strftime(form), ["load", "wind", "price"]).to_csv(path, index_label="time")
            rivals = (
                lambda path=path: read_curves(path, column="load", period=48),
                lambda path=path, form=form: pd.to_datetime(pd.read_csv(path)["time"], format=form),
            )
            ours, theirs = (1000 * min(timeit.repeat(each, number=1, repeat=4)) for each in rivals)
        print(f"{years:5}  {form:17}  {ours:9.0f}  {theirs:11.0f}  {ours / theirs:5.1f}")


def refusals():
    rng = np.random.default_rng(0)
    stamps = pd.date_range("2001-01-01", periods=10 * 365 * 48, freq="30min")
    load = pd.DataFrame(rng.normal(500, 50, (len(stamps), 3)).round(2), stamps, ["load", "wind", "price"])
    keys = [f"YR,{sex},Y{age},L{land}x" for sex, age, land in itertools.product("FMT", range(1, 86), range(40))]
    packed = pd.DataFrame(rng.normal(50, 1, (len(keys), 30)).round(1), keys, range(1990, 2020))
    wide = pd.DataFrame(rng.normal(50, 1, (3000, 96)).round(2), pd.date_range("2001-01-01", periods=3000))
    wide.iloc[5, 5] = np.nan
    files = {
        "series with gaps": (
            load.drop(stamps[999]),
            "time",
            {"column": "load", "period": "day", "missing": "interpolate"},
        ),
        "120 packed series": (packed, "unit,sex,age,geo\\time", {"series": "F/L0x"}),
        "wide with a gap": (wide, "date", {"missing": "interpolate"}),
    }
    print("file               read (ms)  refusal (ms)  ratio")
    for name, (table, first_name, working_keys) in files.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.tsv")
            table.to_csv(path, sep="\t", index_label=first_name)
            read_curves(path, **working_keys)
            success, refusal = (min(cpu_time(path, keys) for _ in range(2)) for keys in (working_keys, {}))
        print(f"{name:17}  {1000 * success:9.0f}  {1000 * refusal:12.0f}  {refusal / success:5.1f}")


def cpu_time(path, keys):
    start = time.process_time()
    with suppress(InputError):
        read_curves(path, **keys)
    return time.process_time() - start

"""The reader against `pandas.read_csv` and `to_datetime`, on half-hourly rows with four columns."""

import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from studies import read_curves


def main():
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

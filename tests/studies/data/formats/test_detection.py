"""Headers as people write them, other programs' files, and real ones."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy.io import savemat

from ftslab import InputError, read_curves
from studies.data.grid import grid_of

VALUES = np.random.default_rng(0).uniform(1, 2, (12, 4))
REFUSALS = {  # what the error says, and the keys that it leads to
    "code_unlisted.csv": (r"-200 .* codes=\[-200\]", {"codes": [-200]}),
    "two_wearers.csv": ("Wearer 1, Wearer 2. .* series=NAME", {"series": "Wearer 1"}),
    "meters_in_turn.csv": (r"\(unique_id\): m1, m2. .* series=NAME", {"series": "m1"}),
    "prose_as_header.txt": ("no header.* column=NUMBER", {"column": 4}),
    "series_in_lines.tsf": ("S1, S2, .* series=NAME", {"series": "S2", "period": "day"}),
    "curve_families.csv": ("FWD .* ZERO .* series=NAME", {"series": "ZERO"}),
    "meter_records.csv": ("NEM12", None),
}
GRIDS = {
    "1 Mo|1.5 Month|6 Mo|1 Yr|10 Yr": [1 / 12, 0.125, 0.5, 1, 10],
    "DGS1MO|DGS6MO|DGS1|DGS30": [1 / 12, 0.5, 1, 30],
    "BC_3MONTH|BC_1YEAR|BC_20YEAR": [0.25, 1, 20],
    "X3.Mo|X2.Yr": [0.25, 2],
    "ON|1W|3M|1Y6M": [1 / 365, 7 / 365, 0.25, 1.5],
    "m3|m6|y1|y10": [0.25, 0.5, 1, 10],
    "EUR12_3M yield|EUR12_10Y yield": [0.25, 10],
    "3-month|2-year": [0.25, 2],
    "30min|1h|90min": [0.5, 1, 1.5],
    "50 cm|1 m|2 m": [0.5, 1, 2],
    "400nm|410nm": [400, 410],
    "0|1|109|110+": [0, 1, 109, 110],
    "<1|1-4|5–9|85 and over": [0, 1, 5, 85],
    "Y_LT1|Y1|Y2|Y_GE85": [0, 1, 2, 85],
    "age_0_4|age_5_9|age_80_plus": [0, 5, 80],
    "Under 15|15 to 19 years|20 to 24 years|25+": [10, 15, 20, 25],
    "12-|13|14|55+": [12, 13, 14, 55],
    "00:00-01:00|01:00-02:00|23:00-00:00": [0, 1, 23],
    "12am|6am|3pm": [0, 6, 15],
    "Apr|Feb|January": [4, 2, 1],
    "Nov|Dec|Jan": [1, 2, 3],
    "temp|wind": None,
    "NINO1+2|NINO3|ANOM": None,
    "PM2.5|NO2|O3": None,
}


@pytest.mark.parametrize("header", GRIDS)
def test_a_header_gives_its_grid(header):
    grid = grid_of(header.split("|"))
    assert grid is None if GRIDS[header] is None else grid.tolist() == pytest.approx(GRIDS[header])


def test_points_are_sorted_by_their_grid():
    data = read_curves(pd.DataFrame(VALUES, columns=["DGS1", "DGS10", "DGS1MO", "DGS2"]))
    assert np.array_equal(data.curves.values, VALUES[:, [2, 0, 3, 1]])


def test_parquet_matlab_and_r_objects():
    days = pd.date_range("2020-01-01", periods=12)
    pd.DataFrame(VALUES, days, list("0123")).to_parquet("wide.parquet")
    hours = pd.date_range("2020-01-01", periods=48, freq="6h", tz="Asia/Tokyo")
    pd.DataFrame({"time": hours, "v": VALUES.ravel()}).to_parquet("series.parquet")
    savemat("a.mat", {"grid": np.arange(4.0), "data": {"X": VALUES}})
    rdata.write_rda(
        "dfts.rda", {"x": {"data": VALUES.T, "fparam": np.arange(4.0), "labels": np.array(days.astype(str), str)}}
    )
    rates = {"female": VALUES.T, "male": 2 * VALUES.T}
    rdata.write_rda(
        "demog.rda", {"x": {"age": np.array([0, 1, 5, 10.0]), "year": np.arange(1990.0, 2002), "rate": rates}}
    )
    for file, keys, first in [
        ("wide.parquet", {}, "2020-01-01"),
        ("series.parquet", {"period": "day"}, "2020-01-01"),
        ("a.mat", {}, "1"),
        ("dfts.rda", {}, "2020-01-01"),
        ("demog.rda", {"column": "female"}, "1990"),
    ]:
        data = read_curves(file, **keys)
        assert (data.curves.values.tolist(), data.labels[0]) == (VALUES.tolist(), first)
    with pytest.raises(InputError, match=r"\(female, male\)"):
        read_curves("demog.rda")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["", "agencies"])
def test_awkward_files_give_their_known_matrices(real_data, kind):
    folder = real_data(Path("files", kind, "expected.json")).parent
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        keys = expected["keys"]
        if refusal := REFUSALS.get(name):
            with pytest.raises(InputError, match=refusal[0]):
                read_curves(folder / name, **keys)
            if refusal[1] is None:
                continue
            keys = keys | refusal[1]
        data = read_curves(folder / name, **keys)
        matrix = np.loadtxt(folder / expected["expected"], delimiter=",")
        assert np.where(np.isnan(matrix), data.curves.values, matrix) == pytest.approx(data.curves.values), name
        assert data.curves.grid == pytest.approx(expected["grid"]), name
        assert (data.labels[0], data.labels[-1]) == (expected["first_label"], expected["last_label"]), name


@pytest.mark.parametrize(
    ("name", "keys", "shape", "first"),
    [
        ("bike_hour.csv", {"column": "cnt", "missing": "interpolate"}, (731, 24), "2011-01-01"),
        ("treasury_2000.csv", {}, (251, 10), "2000-01-03"),
        ("Australiafertility.rda", {}, (95, 35), "1921"),
        ("electricity.rda", {}, (365, 24), "2014-01-01"),
        ("rates.rda", {"missing": "interpolate"}, (8506, 13), "1990-01-02"),
        ("france.rda", {"column": "total", "domain": [0, 100]}, (191, 101), "1816"),
        ("vic_elec.rda", {"column": "Demand", "period": "day"}, (1096, 48), "2012-01-01"),
    ],
)
def test_public_files(real_data, name, keys, shape, first):
    data = read_curves(real_data(f"raw/{name}"), **keys)
    assert (data.curves.values.shape, data.labels[0]) == (shape, first)

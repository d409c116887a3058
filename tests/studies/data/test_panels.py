"""Files of panels and of sparsely observed curves, as the commands receive them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab

pytestmark = pytest.mark.usefixtures("no_rendering")
PANEL = ftslab.FactorPanel(members=3, points=6).sample(40, 0)
NAMES = ["east", "north", "south"]
DAYS = pd.date_range("2030-01-01", periods=40).strftime("%Y-%m-%d")


@pytest.fixture
def folder():
    Path("zones").mkdir()
    for name, values in zip(NAMES, PANEL.values.transpose(1, 0, 2), strict=True):
        pd.DataFrame(values, DAYS, range(1, 7)).to_csv(f"zones/{name}.csv", index_label="date")
    return "zones"


def test_a_folder_a_list_and_a_column_of_ids_give_the_same_panel(folder):
    frames = [pd.read_csv(f"zones/{name}.csv").assign(zone=name) for name in NAMES]
    pd.concat(frames).set_index("zone").to_csv("all.csv")
    files = [f"zones/{name}.csv" for name in NAMES]
    for source, keys in ((folder, {}), (files, {}), ("all.csv", {"series": "all"}), ("all.csv", {"series": NAMES})):
        panel = ftslab.read_curves(source, **keys).curves
        assert list(panel.names) == NAMES
        assert panel.values == pytest.approx(PANEL.values)


def test_members_keep_their_common_stretch_and_a_hole_in_one_is_refused(folder):
    east = pd.read_csv("zones/east.csv")
    east[5:].to_csv("zones/east.csv", index=False)
    data = ftslab.read_curves(folder)
    assert len(data.curves) == 35
    assert any("north, south lost some" in remark for remark in data.remarks)
    east.drop(index=9).to_csv("zones/east.csv", index=False)
    with pytest.raises(ftslab.InputError, match="2030-01-10"):
        ftslab.read_curves(folder)


@pytest.mark.slow
@pytest.mark.parametrize("predictor", ["auto", "li_lee", "far"])
def test_a_forecast_has_a_series_column(cli, folder, predictor):
    cli(f"forecast zones predictor={predictor} method=adaptive horizon=2 out=next")
    frame = pd.read_csv("next/forecast.csv")
    assert frame.groupby("series").size().to_dict() == dict.fromkeys(NAMES, 2 * 2 * 6)


def test_a_joint_predictor_refuses_one_series(cli, folder):
    assert "needs a panel" in cli("forecast zones/east.csv predictor=li_lee", status=2)


@pytest.mark.slow
def test_evaluate_gives_each_member_and_their_mean(folder):
    keys = {"predictor": "mean", "method": "aue", "level": 0.8, "jobs": 1, "progress": False}
    errors = ftslab.evaluate(folder, **keys).summary().query("criterion == 'mse'").set_index("series")["estimate"]
    alone = ftslab.evaluate("zones/north.csv", out="north", **keys).summary().query("criterion == 'mse'")
    assert errors["north"] == pytest.approx(alone["estimate"].item())
    assert errors["all"] == pytest.approx(errors[NAMES].mean())


def test_a_covariate_gets_a_warning_that_a_lagged_series_does_not(folder):
    def notes(**keys):
        return " ".join(ftslab.forecast("zones/east.csv", until="2030-02-08", predictor="ridge", **keys).notes)

    assert "is used at the date that is forecast" in notes(covariates=["zones/north.csv"])
    assert "is used at the date" not in notes(lagged=["zones/north.csv"])


@pytest.mark.slow
def test_errors_against_the_latent_curves_leave_the_noise_out():
    process = ftslab.Observed(ftslab.bands_model(points=11), noise=2.0, points=11, reconstruction="interpolate")
    keys = {"predictor": "mean", "n": 60, "reps": 10, "jobs": 1, "progress": False}
    errors = {}
    for target in ("latent", "reconstructed"):
        observed = ftslab.Observed(process.inner, 2.0, 11, "interpolate", target)
        summary = ftslab.run("forecast_error", process=observed, out=target, **keys).summary()
        errors[target] = summary.query("criterion == 'mse'")["estimate"].item()
    assert errors["reconstructed"] - errors["latent"] == pytest.approx(4, abs=4 * 4 * np.sqrt(2 / 1320))


def test_pace_fills_a_file_in_which_most_points_are_missing():
    seen = ftslab.Observed(ftslab.bands_model(points=21), noise=0.1, points=8).observe(60, 1)
    pd.DataFrame(seen.observed, columns=seen.latent.grid).to_csv("sparse.csv", index=False)
    curves = ftslab.read_curves("sparse.csv", missing="pace").curves
    assert np.mean((curves.values - seen.latent.values) ** 2) < 0.15 * seen.latent.values.var()

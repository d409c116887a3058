"""Tests of studies/commands/applied/evaluate.py."""

import numpy as np
import pytest

import sim
import studies
from tests.studies.commands.applied.helpers import FRAME, VALUES


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


@pytest.mark.parametrize(
    ("window", "start"),
    [("expanding", lambda origin: 0), ("sliding", lambda origin: origin - 48), (20, lambda origin: origin - 20)],
)
def test_evaluate_forecasts_each_curve_from_its_window(window, start, no_figures):
    results = studies.evaluate(FRAME, predictor="mean", method="aue", levels=0.8, horizon=2, window=window, jobs=1)
    errors = [
        np.mean((VALUES[origin + 1] - VALUES[start(origin) : origin].mean(axis=0)) ** 2) for origin in range(48, 59)
    ]
    assert results.to_frame()["mse"].tolist() == pytest.approx(errors)


@pytest.mark.slow
def test_evaluate_names_the_best_and_leaves_out_what_a_short_series_cannot_support(cli, no_figures):
    FRAME.head(30).to_csv("days.csv")
    output = cli("evaluate days.csv boot=20 jobs=1")
    assert "Lowest interval score: level=0.8" in output
    assert "method=conformal is left out" in output
    assert "method=aue is left out" not in output  # although boot is no key of it


@pytest.mark.slow
def test_evaluate_has_skill_and_leaves_out_what_costs_too_much(monkeypatch, no_figures):
    monkeypatch.setattr("studies.commands.applied.costs.BUDGET_SECONDS", 2.0)
    results = studies.evaluate(FRAME, predictor=["auto", "last", "mean"], levels=0.8, jobs=1)
    assert "auto under sieve" in str(results.notes)
    table = (
        results.summary().query("method == 'adaptive'").pivot(index="predictor", columns="criterion", values="estimate")
    )
    assert table["skill"].tolist() == pytest.approx((1 - table["mse"] / table.loc["last", "mse"]).tolist())
    assert table.loc["last", "mae"] == pytest.approx(np.abs(np.diff(VALUES, axis=0))[-12:].mean())


@pytest.mark.slow
def test_evaluate_keeps_the_default_forecast_at_a_cost_that_others_may_not_have(monkeypatch, no_figures):
    def seconds(experiment, *rest):
        return 1.0 if isinstance(experiment.predictor, sim.LastCurve) else 100.0

    monkeypatch.setattr("studies.commands.applied.costs.estimated_seconds", seconds)
    results = studies.evaluate(FRAME, method="adaptive", levels=0.8, jobs=1)
    assert set(results.summary()["predictor"]) == {"auto", "last"}

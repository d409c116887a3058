"""The one pass against its plain twin, which calls the band method at one origin after another."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pytest

import sim
from sim.compiled import uncompiled
from studies.experiments import one_pass, rolling
from studies.experiments.base import Draw
from studies.experiments.rolling import RollingOrigin

MATCHED = sim.SieveBands(boot=150, refit=False, center_errors=True, pointwise="equal_tailed", var_fit="least_squares")
HOLDOUT = sim.FAR(components="holdout")
FARMA = sim.bands_model(b=0.4, c=0.8, points=24)


@dataclass(frozen=True)
class Changed:
    """`FARMA` with a function applied to its values."""

    change: object
    points: int = 24

    def sample(self, n, rng):
        return sim.Curves(self.change(FARMA.sample(n, rng).values.copy()))


def with_constant_points(values):
    values[:, 0] = 0
    values[:, 5] = 3.7
    values[:-3, 9] = -1
    return values


def batch_of(levels=(0.8, 0.95), **settings):
    settings = {"process": FARMA, "predictor": HOLDOUT, "method": MATCHED, "n": 60, "test_share": 0.1} | settings
    return [RollingOrigin(level=level, **settings) for level in levels]


def records_of(batch, draw=None):
    return batch[0].replicate(batch, draw or Draw(1, "0", 0))


def plain_records_of(batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rolling, "has_one_pass", lambda method, predictor: False)
        return records_of(batch)


def assert_twins_agree(batch, monkeypatch, tolerance=2e-6):
    plain = plain_records_of(batch)
    monkeypatch.setattr(RollingOrigin, "_origin_by_origin", lambda *arguments: pytest.fail("the pass gave up"))
    for record, expected in zip(records_of(batch), plain, strict=True):
        assert list(record) == list(expected)
        assert record == pytest.approx(expected, rel=tolerance, abs=0)


SETTINGS = {
    "tables 1 and 2": {},
    "more points than curves": {"process": sim.bands_model(points=57)},
    "few points": {"process": sim.bands_model(points=3)},
    "shortest hold-out": {"n": 15},
    "two replicates": {"method": replace(MATCHED, boot=2)},
    "symmetric and uncentred": {"method": sim.SieveBands(boot=99, refit=False)},
    "three steps": {"horizon": 3, "method": replace(MATCHED, m=3, p=2)},
    "interval and bounds": {"method": replace(MATCHED, interval=(0.3, 0.6)), "bounds": (-1e3, None)},
    "own mean": {"predictor": replace(HOLDOUT, holdout_mean="own", holdout=5)},
    "rule of far": {"predictor": replace(HOLDOUT, holdout_rule="far")},
    "FAR(2)": {"predictor": replace(HOLDOUT, order=2), "horizon": 2},
    "other rules": {"predictor": sim.FAR(components="bic"), "method": replace(MATCHED, m="gvr")},
    "univariate": {"predictor": sim.UnivariateScores()},
    "table 3": {"predictor": sim.ScoreVAR()},
    "aue": {"predictor": sim.ScoreVAR(), "method": sim.AueBands(start=0.01, curves_per_parameter=1)},
    "aue two steps": {"predictor": sim.ScoreVAR(order=2), "method": sim.AueBands(multiple="symmetric"), "horizon": 2},
    "aue with FAR": {"predictor": sim.FAR(), "method": sim.AueBands(interval=(0.2, 1))},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SETTINGS)
def test_the_pass_gives_the_plain_records(name, monkeypatch):
    assert_twins_agree(batch_of(**SETTINGS[name]), monkeypatch)


@pytest.mark.parametrize(
    "settings",
    [
        {"predictor": sim.FAR(), "method": sim.SieveBands(boot=70)},
        {"predictor": sim.ScoreVAR(components=2), "method": sim.SieveBands(boot=70, k=4, p=2), "horizon": 2},
        {"predictor": HOLDOUT, "method": replace(MATCHED, refit=True, boot=70, var_fit="yule_walker")},
    ],
)
def test_the_pass_gives_the_plain_records_with_a_refit(settings, monkeypatch):
    assert_twins_agree(batch_of(**settings), monkeypatch, tolerance=2e-5)


def test_pseudo_series_that_need_a_full_decomposition_get_one(monkeypatch):
    monkeypatch.setattr("sim.resampling.pseudo._MAX_COORDINATES", 0)
    assert_twins_agree(batch_of(predictor=sim.FAR(), method=sim.SieveBands(boot=20), test_share=0.04), monkeypatch)


CHANGES = {
    "constant points": with_constant_points,
    "rank two": lambda values: values[:, [8, 20]] @ np.array([np.ones(24), np.linspace(-1, 1, 24)]),
    "whole numbers": np.round,
    "tiny": lambda values: values * 1e-60,
    "huge": lambda values: values * 1e60,
    "far from zero": lambda values: values + 1e6,
    "uneven scales": lambda values: values * np.geomspace(1e-4, 1, 24),
    "one outlier": lambda values: values * np.where(np.arange(len(values)) == 30, 1e3, 1)[:, None],
}


@pytest.mark.parametrize("name", CHANGES)
@pytest.mark.parametrize("settings", ["tables 1 and 2", "aue"])
def test_the_pass_gives_the_plain_records_on_awkward_curves(name, settings, monkeypatch):
    assert_twins_agree(batch_of(process=Changed(CHANGES[name]), **SETTINGS[settings]), monkeypatch)


def test_bounds_cut_the_bands(monkeypatch):
    process = Changed(lambda values: np.maximum(values, 0))
    assert records_of(batch_of(process=process, bounds=(0, None))) != records_of(batch_of(process=process))
    assert_twins_agree(batch_of(process=process, bounds=(0, None)), monkeypatch)


@pytest.mark.parametrize("name", ["tables 1 and 2", "three steps", "aue"])
def test_the_pass_needs_no_compiler(name, monkeypatch):
    with uncompiled():
        assert_twins_agree(batch_of(**SETTINGS[name]), monkeypatch)


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (np.zeros_like, {}, "no variation"),
        (CHANGES["rank two"], {"method": replace(MATCHED, m=3)}, "m=3 is above the rank"),
        (CHANGES["rank two"], {"predictor": sim.FAR(components=3)}, "components=3 is above the rank"),
        (np.copy, {"method": sim.AueBands(start=0.99)}, "Lower start"),
    ],
)
def test_what_the_plain_way_refuses_is_refused_in_its_words(change, settings, message):
    with pytest.raises(sim.InputError, match=message):
        records_of(batch_of(process=Changed(change), **settings))


def test_a_result_that_is_not_finite_is_left_to_the_plain_way(monkeypatch):
    monkeypatch.setattr("sim.rolling.sieve.band_edges", lambda *arguments: np.full((4, 2, 24), np.nan))
    with warnings.catch_warnings(action="error"):
        assert records_of(batch_of()) == plain_records_of(batch_of())


def test_users_code_is_never_bypassed():
    class Shifted(sim.FAR):
        def fit(self, curves):
            return super().fit(curves.with_values(curves.values + 100))

    class Narrow(sim.SieveBands):
        def bands(self, *arguments):
            return super().bands(*arguments).within(0, 0)

    class WithoutErrors(RollingOrigin):
        def _errors(self, *arguments):
            return {}

    assert records_of(batch_of(predictor=Shifted()))[0]["mse"] > 100
    assert records_of(batch_of(method=Narrow(boot=20, refit=False)))[0]["width"] == 0
    assert records_of(batch_of(measures={"seen": lambda curves: len(curves)}))[0]["seen"] == 56.5
    assert "mae" not in records_of([WithoutErrors(process=FARMA, predictor=HOLDOUT, method=MATCHED, n=30)])[0]


@pytest.mark.parametrize("settings", [{"window": "sliding"}, {"trend": "difference"}, {"season": 4}])
def test_other_windows_and_adjustments_go_the_plain_way(settings):
    batch = batch_of(method=replace(MATCHED, boot=10), test_share=0.04, **settings)
    assert records_of(batch) == plain_records_of(batch)


def test_a_record_does_not_depend_on_the_other_cells(monkeypatch):
    (alone,) = records_of(batch_of(levels=[0.95], predictor=sim.ScoreVAR()))
    draw = Draw(1, "0", 0)
    records_of(batch_of(**SETTINGS["aue"]), draw)
    records_of(batch_of(), draw)
    assert records_of(batch_of(levels=[0.5, 0.95, 0.9], predictor=sim.ScoreVAR()), draw)[1] == alone

    monkeypatch.setattr(one_pass, "_MOST_SHARED_BYTES", 0)
    monkeypatch.setattr(one_pass, "_SCORED_NUMBERS", 100)
    assert records_of(batch_of(levels=[0.95], predictor=sim.ScoreVAR())) == [alone]


@pytest.mark.parametrize(("memory", "decompositions"), [(1e6, 1), (1e3, 3)])
def test_a_sweep_shares_the_fits_if_they_fit_into_memory(memory, decompositions, monkeypatch):
    calls = []
    decompose = sim.fpca

    def counted(head, center):
        calls.append(len(head))
        return decompose(head.values, center)

    monkeypatch.setattr("sim.rolling.components.decompose", counted)
    monkeypatch.setattr(one_pass, "_MOST_SHARED_BYTES", memory)
    draw = Draw(1, "0", 0)
    for m in (1, 2, 3):
        records_of(batch_of(method=replace(MATCHED, m=m)), draw)
    assert len(calls) == decompositions

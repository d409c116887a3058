"""Who receives a key, nested components, and methods as neighbours."""

import copy
import pickle

import numpy as np
import pytest

import ftslab
import sim
from ftslab import InputError
from studies.config.overrides import parse
from studies.engine.plan import make_plan
from tests.conftest import python

pytestmark = pytest.mark.usefixtures("no_figures")

OWN = """
    from dataclasses import dataclass

    @dataclass
    class Own:
        c: float = 0.1
        b: float = 0.2
        n: int = 3
        order: int = 7
        refit: str = "mine"
        method: str = "ols"
        def fit(self, curves): ...

    @dataclass
    class Wrapper:
        inner: object
        components: int = 9
        def fit(self, curves):
            return self.inner.fit(curves)
"""
SMALL = {"n": 30, "level": 0.8, "boot": 20, "points": 11, "reps": 3, "jobs": 1}


@pytest.fixture
def plan(write):
    write(
        {
            "lab/own.py": OWN,
            "lab/predictor/own.yaml": "_target_: own.Own",
            "lab/predictor/wrapper.yaml": "_target_: own.Wrapper\ninner: far",
            "lab/predictor/spelt.yaml": "_target_: own.Wrapper\ninner: {_target_: sim.FAR, components: 2}",
            "lab/predictor/composed.yaml": "defaults: [kernel@inner, _self_]\n_target_: own.Wrapper",
        }
    )
    return lambda line: make_plan(line.split()[0], parse(line.split()[1:]), ["lab"])


def predictors(plan):
    return list({repr(each.predictor): each.predictor for each in plan.experiments.values()}.values())


@pytest.mark.parametrize("study", ["bands_table1", "bands_table2", "sensitivity_m_p part=bands"])
def test_a_studys_settings_reach_only_the_kind_that_they_address(plan, study):
    (own,) = predictors(plan(f"{study} predictor=own"))
    assert own == type(own)()


def test_a_setting_that_replaces_a_users_default_is_noted(plan):
    made = plan("bands_table2 predictor=own")
    assert not made.design.notes
    made = plan("regions_table2 predictor=own")
    assert predictors(made)[0].order == 1
    assert "predictor.order is set by the study, in place of your default of 7." in made.design.notes


def test_a_users_bare_key_sets_all_and_a_path_sets_one(plan):
    both = plan("bands_table2 predictor=own c=0.5 method=aue")
    assert (predictors(both)[0].c, predictors(both)[0].method, both.settings()["table"]["process.c"]) == (
        0.5,
        "ols",
        0.5,
    )
    assert "c sets predictor.c and process.c" in both.design.notes[0]
    one = plan("bands_table1 predictor=own predictor.b=0.3")
    assert (predictors(one)[0].b, one.settings()["table"]["process.b"]) == (0.3, [0, 0.4])
    other = plan("bands_table1 predictor=own process.b=0.4")
    assert (predictors(other)[0].b, {cell.factors["b"] for cell in other.design.cells}) == (0.2, {"0.4"})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "inner"),
    [
        ("predictor=wrapper", [sim.FAR(components="holdout")]),
        ("predictor=spelt", [sim.FAR(components=2)]),
        ("predictor=composed lags=2", [sim.KernelPredictor(lags=2)]),
        ("predictor=spelt predictor.inner.components=1,3", [sim.FAR(components=1), sim.FAR(components=3)]),
        ("predictor=wrapper far.components=4", [sim.FAR(components=4)]),
        ("predictor=spelt predictor.components=4", [sim.FAR(components=2)]),
        ("predictor=spelt inner=mean,last", [sim.Mean(), sim.LastCurve()]),
    ],
)
def test_inner_keys_can_be_set_and_swept(plan, keys, inner):
    assert [each.inner for each in predictors(plan(f"bands_table2 {keys}"))] == inner


def test_components_nest_to_any_depth_but_not_for_ever(plan):
    (outer,) = predictors(plan("bands_table2 predictor=wrapper predictor.inner=spelt predictor.inner.inner.order=2"))
    assert outer.inner.inner == sim.FAR(components=2, order=2)
    with pytest.raises(InputError, match="inside itself"):
        plan("bands_table2 predictor=wrapper inner=wrapper")
    with pytest.raises(InputError, match=r"Did you mean predictor\.inner\.order"):
        plan("bands_table2 predictor=wrapper predictor.inner.ordr=2")


def test_show_says_where_each_value_came_from(cli):
    output = cli("show bands_table2 n=40 boot=20")
    for line in (
        "n: 40  (your key)",
        "c: 0.8  (the study)",
        "refit: false  (reading=matched)",
        "horizon: 1  (default)",
    ):
        assert line in output


def test_a_studys_exception_to_its_reading_is_noted():
    results = ftslab.run("bands_sst", data=sim.bands_model(points=6).sample(30, 0).values, boot=20, reps=1, jobs=1)
    assert "method.center_errors=false is the study's exception to reading=matched." in results.notes


def test_rows_of_a_python_object_claim_no_reading_and_stay_paired():
    results = ftslab.run("bands_table2", predictor=["far", sim.FAR()], baseline="far", **SMALL)
    for frame in (results.summary(), results.comparison(), results.to_frame()):
        assert dict(frame[["predictor", "reading"]].values) == {"far": "matched", "FAR": "custom"}
    assert "reading=matched" not in str(results).partition("---")[0]


class Vandal:
    def __init__(self, deed):
        self.deed = deed

    def fit(self, curves):
        if self.deed == "rebind":
            curves.values = curves.values + 5
            return sim.Mean().fit(curves)
        shared = getattr(sim.fpca(curves) if self.deed in ("scores", "functions") else curves, self.deed)
        shared += 5
        return sim.Mean().fit(curves)


@pytest.mark.slow
@pytest.mark.parametrize("deed", ["mean", "values", "grid", "weights", "scores", "functions", "rebind"])
def test_a_method_cannot_change_what_its_neighbour_sees(deed):
    def scores(results):
        return results.to_frame().query("predictor == 'far'")["interval_score"].tolist()

    beside = ftslab.run("bands_table2", predictor=[Vandal(deed), "far"], out="beside", **SMALL)
    assert scores(beside) == scores(ftslab.run("bands_table2", predictor=["mean", "far"], **SMALL))
    assert ("read-only" in str(beside.notes)) == (deed != "rebind")


def test_copied_curves_stay_read_only():
    curves = sim.bands_model(points=5).sample(5, 0)
    for twin in (copy.deepcopy(curves), pickle.loads(pickle.dumps(curves, 4))):
        assert not any(each.flags.writeable for each in (twin.values, twin.grid, twin.weights, twin.mean))


class Misshapen:
    def fit(self, curves):
        return self

    def predict(self, history, horizon):
        return np.zeros(1)

    def bands(self, curves, predictor, levels, horizon, rng):
        return sim.Bands(tuple(levels), curves.mean, *np.zeros((4, 1, 1)))

    def sample(self, n, rng):
        return rng.normal(size=(n - 1, 11))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            ({"predictor": Misshapen(), "method": each}, "predict must return 101 values, not 1")
            for each in ("sieve", "aue", "conformal")
        ),
        ({"method": Misshapen()}, "bands must return 1 × 101 values, not 1 × 1"),
        ({"process": Misshapen()}, "sample must return 30 curves, not 29"),
    ],
)
def test_a_wrong_shape_is_a_counted_failure(keys, message):
    results = ftslab.run("bands_table2", n=30, level=0.8, reps=2, jobs=1, **keys)
    assert set(results.summary()["failed"]) == {2}
    assert message in results.to_frame()["failure"][0]


def test_an_array_of_three_axes_in_a_record_is_a_counted_failure():
    results = ftslab.run(lambda rng: {"x": rng.random((3, 2, 2))}, reps=2, jobs=1)
    assert results.summary()["failed"].tolist() == [2]
    assert "matrix" in str(results.notes)


@pytest.mark.slow
def test_a_run_inside_a_users_hydra_application(write):
    application = """
        from dataclasses import dataclass, field
        import hydra
        from hydra.core.config_store import ConfigStore
        from hydra.core.hydra_config import HydraConfig
        from hydra.version import getbase
        import ftslab

        @dataclass
        class Config:
            sizes: list[int] = field(default_factory=lambda: [30, 40])

        ConfigStore.instance().store(name="config", node=Config)
        ConfigStore.instance().store(group="study", name="bands_table2", node=Config)

        @hydra.main(config_name="config", version_base="1.2")
        def main(config):
            results = ftslab.run("bands_table2", n=config.sizes, max_time=1e-9, jobs=1)
            print(sorted(set(results.summary()["n"])), getbase(), end=" ")
            print(hydra.compose("config").sizes, HydraConfig.get().job.name)

        main()
    """
    write({"app.py": application})
    assert python("app.py").strip() == "[30, 40] 1.2 [30, 40] app"

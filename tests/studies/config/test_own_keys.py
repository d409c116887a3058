"""ftslab's own keys: how they are given and stored, and that a new one never takes a user's name."""

import inspect
from dataclasses import dataclass
from typing import get_type_hints

import pytest

import ftslab
from ftslab import InputError
from studies.common.table_style import TABLE_WORDS
from studies.config.load import load_study, take_own_keys
from studies.config.options import RUN_KEYS
from studies.config.overrides import from_python, parse
from studies.config.own_keys import NEW_KEYS, OWN_KEYS
from studies.config.run_keys import RunKeys
from studies.engine.plan import make_plan
from studies.store.directory import Store
from tests.studies.config.helpers import cells_of, from_keys, from_line, received

QUICK = {"jobs": 1, "progress": False, "out": "out"}

CLAIMS = {"small": {"criterion": "error", "at_most": 9}}


def with_parameter(name):
    def function(rng, **keys): ...

    function.__signature__ = inspect.Signature([inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=0)])
    return function


def sweep(rng, m=1, kind="a"):
    return {"error": rng.normal() + m}


@pytest.mark.parametrize("name", sorted(NEW_KEYS))
def test_a_functions_parameter_keeps_its_name(name):
    study = from_keys(with_parameter(name), **{name: [3, 4]})
    assert received(study, name) == [3, 4]
    assert f"write study.{name}." in study.notes[0]


def test_the_prefix_reaches_ftslabs_key_beside_the_parameter():
    @dataclass(frozen=True, kw_only=True)
    class Trimmed(ftslab.Experiment):
        keep: float = 0.9

    study = from_keys(Trimmed, keep=0.5, **{"study.keep": True})
    assert (received(study, "keep"), study.options.keep) == ([0.5], True)


def test_a_components_parameter_keeps_its_name_wherever_it_stands(write):
    write(
        {
            "lab/stopping.py": "def Stopping(stop, target=0):\n    import ftslab\n    return ftslab.FAR(order=stop)",
            "lab/predictor/stopping.yaml": "_target_: stopping.Stopping",
        }
    )
    keys = parse(["n=50", "level=0.8", "predictor=mean,stopping", "stop=2", "retry=true"])
    study = load_study("bands_table2", keys, ["lab"])
    assert received(study, "predictor")[1].order == 2
    assert (study.options.stop, study.options.retry) == (None, True)

    keys |= parse(["target=1", "study.target=0.8", "budget=9"])
    ours, rest, notes = take_own_keys("bands_table2", keys, {"target", "budget"}, ["lab"])
    assert (ours, rest["target"], len(notes)) == ({"target": [0.8], "budget": [9]}, [1], 1)


def test_run_options_are_read_and_checked():
    options = from_line("bands_table2 precision={width:0.1} precision.width.sd=0.2 keep=true").options
    assert (options.precision, options.precision_of("mse"), options.keep) == (
        {"width": 0.1, "width.sd": 0.2},
        None,
        True,
    )
    assert from_line("bands_table2 precision=0.1").options.precision_of("mse") == 0.1
    refusals = {
        "stop=soon": "stop=soon is unknown",
        "claims=null stop=decided": "has none",
        "keep=1": "true or false",
        "max_time=0s": "max_time=0",
        "precision={width:0}": "precision.width=0",
        "claims={a:1}": "claims must be names",
        "plot.colour=red": "plot has no key colour",
        "choose={criterion:width,over:q}": r"\bq\b",
        "baseline={n:100,level:0.5}": "must be one of several values",
    }
    for key, message in refusals.items():
        with pytest.raises(InputError, match=message):
            make_plan("bands_table2", parse(key.split()))


def test_findings_are_stored_alike_from_a_file_the_command_line_and_python(load):
    choose = {"criterion": "seen", "over": ["shift", "scale"]}
    axes = "axes: {shift: [1, 2], scale: [1, 2]}\n"
    for text, overrides in [
        ("choose: {criterion: seen, over: [shift, scale]}", {}),
        ("", parse(["choose={criterion:seen, over:[shift,scale]}"])),
        ("choose: {criterion: seen, over: [shift]}", parse(["choose.over=shift,scale"])),
        ("", from_python({"choose": choose | {"over": ("shift", "scale")}})),
    ]:
        load(axes + text)
        assert make_plan("own", overrides, ["lab"]).design.parts[0].choose == choose


@pytest.mark.parametrize("baseline", ["kind=b,m=2", "{kind:b,m:2}", "[b,2]"])
def test_a_baseline_may_name_several_axes(baseline):
    part = make_plan(sweep, parse(["m=1,2", "kind=a,b", f"baseline={baseline}"])).design.parts[0]
    assert part.baseline_levels == {"kind": "b", "m": "2"}


def test_report_changes_the_findings_of_stored_results(cli, no_figures):
    ftslab.run(sweep, m=[1, 2.5], kind=["a", "1"], claims=CLAIMS, plot={"x": "m"}, reps=3, jobs=1, out="out")
    cli("report out claims.small.at_most=5 plot.series=kind baseline=m=2.5")
    design = Store("out").read_design()
    (part,) = design.parts
    assert part.claims == {"small": {"criterion": "error", "at_most": 5}}
    assert (part.plot, part.baseline_levels) == ({"x": "m", "series": "kind"}, {"m": "2.5"})
    assert [repr(cell.values) for cell in design.cells[1:3]] == ["{'m': 1, 'kind': '1'}", "{'m': 2.5, 'kind': 'a'}"]


def test_the_keys_that_editors_complete_exist():
    studies = ("bands_table2", "cusum_table4 method=sieve,asymptotic", "rejection process=far1_0.49 method=block")
    paths = {entry.path for line in studies for cell in cells_of(from_line(line)) for entry in cell.entries}
    known = OWN_KEYS | TABLE_WORDS | {path.rpartition(".")[2] for path in paths} | {"levels", "data"}
    assert RUN_KEYS <= get_type_hints(RunKeys).keys() <= known


def test_criteria_may_be_those_of_an_estimand():
    assert from_line("bands_table2 estimand={estimate:width,truth:2} criteria=bias").parts[0].layout.criteria == [
        "bias"
    ]
    with pytest.raises(InputError, match="bias is unknown"):
        from_line("bands_table2 criteria=bias")


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_an_experiment_keeps_its_own_parameter_timeout():
    assert ftslab.run(lambda timeout=1: {"x": timeout}, timeout=7, reps=2, **QUICK).summary()["estimate"][0] == 7

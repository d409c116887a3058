"""A user's parameter that is named like one of the reader's new keys gets what it got in release 0.3.0."""

import inspect
from pathlib import Path

import numpy as np
import pytest

from studies.config.load import load_study
from studies.config.overrides import as_arguments, from_python, parse
from studies.data.options import NEW_READER_KEYS
from tests.studies.config.helpers import cells_of, from_keys, received

ON_FILE = {"data": "curves.csv", "method": "sieve"}
LAB = {
    "lab/lagging.py": """
        import ftslab

        def Lagging(header_row=1):
            return ftslab.FAR(order=header_row)

        def first_value(rng, data): ...
    """,
    "lab/predictor/lagging.yaml": "_target_: lagging.Lagging",
    "lab/study/on_file.yaml": "experiment: lagging.first_value\nsettings: {data: curves.csv}",
    "lab/study/rivals.yaml": """
        experiment: rolling_on_data
        settings: {data: curves.csv, method: sieve}
        axes: {predictor: [mean, lagging], header_row: [1, 2]}
    """,
}


@pytest.fixture(autouse=True)
def _curves_and_lab(write):
    np.savetxt("curves.csv", np.random.default_rng(0).normal(size=(60, 5)), delimiter=",")
    write(LAB)


def with_parameter(name):
    def function(rng, **keys): ...

    keyword = inspect.Parameter.KEYWORD_ONLY
    function.__signature__ = inspect.Signature(
        [inspect.Parameter("data", keyword), inspect.Parameter(name, keyword, default=0)]
    )
    return function


def shapes_of_data(study):
    return {data.curves.values.shape for data in received(study, "data")}


@pytest.mark.parametrize("name", sorted(NEW_READER_KEYS))
def test_several_values_for_a_functions_parameter_are_an_axis(name):
    for overrides in (from_python({"data": "curves.csv", name: [3, 4]}), parse(["data=curves.csv", f"{name}=3,4"])):
        study = load_study(with_parameter(name), overrides)
        assert received(study, name) == [3, 4]
        assert shapes_of_data(study) == {(60, 5)}
        assert as_arguments(overrides)[1] == f"{name}=3,4"


@pytest.mark.parametrize("key", ["header_row", "predictor.header_row", "lagging.header_row"])
def test_several_values_for_a_components_parameter_are_an_axis(key):
    python = from_python(ON_FILE | {"predictor": "lagging", key: [1, 2]})
    for overrides in (python, parse(["data=curves.csv", "method=sieve", "predictor=lagging", f"{key}=1,2"])):
        study = load_study("rolling_on_data", overrides, ["lab"])
        assert [predictor.order for predictor in received(study, "predictor")] == [1, 2]
        assert shapes_of_data(study) == {(60, 5)}


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("rolling_on_data", from_python(ON_FILE | {"predictor": ["mean", "lagging"], "header_row": [1, 2]})),
        ("rolling_on_data", parse(["data=curves.csv", "method=sieve", "predictor=mean,lagging", "header_row=1,2"])),
        ("rivals", {}),
    ],
)
def test_the_rivals_of_such_a_component_see_the_same_data(name, overrides):
    study = load_study(name, overrides, ["lab"])
    assert [cell.factors["header_row"] for cell in cells_of(study)] == ["n/a", "1", "2"]
    assert shapes_of_data(study) == {(60, 5)}


def test_the_reader_still_takes_a_list_whole():
    Path("curves.csv").write_text("a,b,c,d,e\n" + Path("curves.csv").read_text())
    columns = [2, 3, 4]
    beside_parameter = {"value_columns": [7, 8], "study.value_columns": columns}
    study = from_keys(with_parameter("value_columns"), data="curves.csv", **beside_parameter)
    assert (received(study, "value_columns"), shapes_of_data(study)) == ([7, 8], {(60, 3)})
    for study in (
        from_keys(with_parameter("other"), data="curves.csv", value_columns=columns),
        load_study("on_file", from_python({"value_columns": columns}), ["lab"]),
    ):
        assert (len(cells_of(study)), shapes_of_data(study)) == (1, {(60, 3)})

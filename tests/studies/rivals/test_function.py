"""Any R function as a Python callable, and the values that travel to R and back."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftslab
from tests.conftest import needs_r

pytestmark = [needs_r, pytest.mark.slow]
IDENTITY = ftslab.RFunction(package="base", function="identity")


@given(
    st.dictionaries(
        st.text("ab.é", min_size=1),
        st.floats(allow_nan=False) | st.booleans() | st.text("a\"'\\\n中") | st.lists(st.floats(0, 1), min_size=2),
        min_size=1,
    )
)
def test_values_return_from_r_as_they_went(values):
    assert {name: np.array(value).tolist() for name, value in IDENTITY(values).items()} == values


def test_matrices_and_pandas_objects_keep_their_layout_and_names():
    matrix = np.arange(6.0).reshape(2, 3)
    series = pd.Series({"b": 1.0, "a": 2.0})
    frame = pd.DataFrame({"name": ["u", "v"], "size": [1.5, 2.5]})
    returned = IDENTITY({"matrix": matrix, "series": series, "frame": frame, "long": "x" * 20_000})
    assert np.array_equal(returned["matrix"], matrix)
    assert returned["series"].to_dict() == series.to_dict()
    assert returned["frame"].to_dict("list") == frame.to_dict("list")
    assert len(returned["long"]) == 20_000


def test_r_values_come_under_their_names(write):
    code = """
    f <- function(x, k = 1) list(
      named = c(b = 1, a = NA), table = table(c("u", "v", "v")), kind = factor("big"), rejects = k > 1, absent = NA,
      text = NA_character_, square = matrix(k), cells = matrix(1:4, 2, dimnames = list(c("r", "s"), c("c", "d"))),
      inner = list(rows = nrow(x)), k)
    """
    write({"f.R": code})
    function = ftslab.RFunction(source="f.R", function="f", arguments={"k": 5}, transpose=True)
    result = function(ftslab.Curves(np.zeros((9, 4))), k=7)
    assert result["named"].fillna(-1).to_dict() == {"b": 1, "a": -1}
    assert result["table"].to_dict() == {"u": 1, "v": 2}
    assert result["cells"].loc["r", "d"] == 3
    assert (result["kind"], result["square"], result["inner"], result["10"]) == ("big", 7, {"rows": 4}, 7)
    assert result["rejects"] is True
    assert np.isnan(result["absent"])
    assert result["text"] is None


def test_a_named_vector_is_the_dict_itself_and_rng_seeds_r():
    assert ftslab.RFunction(package="base", function="c")(a=1, b=2) == {"a": 1, "b": 2}
    uniform = ftslab.RFunction(package="base", function="sample")
    assert uniform(10**6, 1, rng=1) == uniform(10**6, 1, rng=1) != uniform(10**6, 1, rng=2)

"""Tests that give a decision or tabulated critical values in place of a p-value, and their further statistics."""

import numpy as np
import pytest
from scipy.stats import norm

import ftslab
from tests.conftest import needs_r

pytestmark = pytest.mark.usefixtures("no_figures")
LEVELS = (0.1, 0.3)


class Noise:
    points = 2

    def sample(self, n, rng):
        return ftslab.Curves(rng.standard_normal((n, 2)))


class ZTest:
    """The mean of the first half is below that of the second. Each form states the same test."""

    def __init__(self, form):
        self.form = self.name = form

    def test(self, curves, rng):
        first, second = np.split(curves.values[:, 0], 2)
        z = (first.sum() - second.sum()) / np.sqrt(len(curves))
        table = {level: norm.ppf(level) for level in LEVELS}
        return {
            "p": ftslab.TestResult(-z, norm.cdf(z)),
            "table": ftslab.TestResult(z, critical_values=table, direction="less", further={"z": z, "low": z < 0}),
            "levels": {"rejects": {level: z < value for level, value in table.items()}, "seconds": 2},
            "decision": ftslab.TestResult(rejects=z < table[0.1]),
        }[self.form]


def estimates(experiment, methods, **keys):
    keys = {"process": Noise(), "n": 20, "jump": 0.4, "alpha": 0.1, "reps": 60, "out": "out"} | keys
    summary = ftslab.run(experiment, method=methods, jobs=1, progress=False, **keys).summary()
    assert not summary["failed"].any()
    return summary.pivot(index="criterion", columns="method", values="estimate")


def test_every_form_gives_the_rate_of_the_p_value_and_further_entries_are_criteria():
    methods = [ZTest(form) for form in ("p", "table", "levels", "decision")]
    table = estimates("rejection", methods)
    assert table.loc["rejection_rate"].nunique() == 1
    assert 0.1 < table.loc["rejection_rate", "p"] < 0.9
    assert table.loc["z", "table"] < 0 < table.loc["low", "table"] - 0.5
    assert table.loc["test_seconds", "levels"] == 2
    at_another_level = estimates("rejection", methods[:3], alpha=0.3).loc["rejection_rate"]
    assert at_another_level.nunique() == 1
    assert at_another_level["p"] > table.loc["rejection_rate", "p"]


def test_a_further_statistic_can_be_the_tables_criterion_and_a_misspelt_one_is_refused():
    assert "z" in estimates("rejection", ["asymptotic", ZTest("table")], criteria=["z"], reps=2).index
    with pytest.raises(ftslab.InputError, match="criterion lwo"):
        estimates("rejection", [ZTest("table"), ZTest("p")], criteria=["lwo"], reps=2, out="other")


def test_a_level_that_is_not_tabulated_is_refused():
    with pytest.raises(ftslab.InputError, match=r"no critical value for alpha=0\.05, but only for 0\.1 and 0\.3"):
        estimates("rejection", [ZTest("p"), ZTest("table")], alpha=0.05)


def alpha_warnings(notes):
    return [note for note in notes if "cannot apply alpha" in note]


def test_a_single_decision_is_said_to_ignore_alpha():
    keys = {"process": Noise(), "n": 20, "alpha": 0.1, "reps": 5, "jobs": 1, "progress": False}
    results = ftslab.run("rejection", method=[ZTest("p"), ZTest("decision")], out="single", **keys)
    (warning,) = alpha_warnings(results.notes)
    assert warning.kind == "warning"
    assert warning.startswith("method=decision returns")
    assert "no sweep" not in warning
    assert alpha_warnings(results.table().notes)
    others = ftslab.run("rejection", method=[ZTest("p"), ZTest("levels"), ZTest("table")], out="others", **keys)
    assert not alpha_warnings(others.notes)


def test_a_single_decision_does_not_pass_for_a_sweep_over_alpha():
    keys = {"process": Noise(), "n": 20, "null": {"jump": 0}, "reps": 60, "jobs": 1, "progress": False}
    results = ftslab.run("rejection", method=ZTest("decision"), alpha=[0.001, 0.1], out="sweep", **keys)
    assert results.summary()["estimate"].nunique() == 1
    assert "no sweep over alpha" in alpha_warnings(results.notes)[0]
    # The test decides at 0.1, so it would wrongly be called oversized at 0.001.
    assert not any("above alpha" in note for note in results.notes)


def test_the_corrected_power_and_the_simulated_critical_value_follow_the_direction():
    table = estimates("power", [ZTest("p"), ZTest("table")])
    assert table.loc["corrected_power", "table"] == pytest.approx(table.loc["corrected_power", "p"])
    # The 10% quantile of 60 standard normal values has the standard error √(0.09 / 60) / φ(1.28) = 0.22.
    assert table.loc["critical_value", "table"] == pytest.approx(norm.ppf(0.1), abs=3 * 0.22)


@needs_r
@pytest.mark.slow
def test_r_states_the_same_test_in_the_same_forms(write):
    code = """
    z_of <- function(x) sum(x[, 1] * rep(c(1, -1), each = nrow(x) / 2)) / sqrt(nrow(x))
    table <- function(x) list(statistic = z_of(x), critical_values = c("10%" = qnorm(0.1)), direction = "less",
                              z = z_of(x), method = "A text is no criterion")
    decision <- function(x) z_of(x) < qnorm(0.1)
    """
    write({"z.R": code})
    table = estimates(
        "rejection", [ZTest("p"), *(ftslab.RTest(source="z.R", function=f) for f in ("table", "decision"))]
    )
    assert table.loc["rejection_rate"].nunique() == 1
    assert set(table.index) == {"rejection_rate", "z"}

"""Tests of studies/experiments/measures.py."""

import pytest

import ftslab
from tests.studies.experiments.helpers import estimates


@pytest.mark.slow
def test_measures_join_built_in_experiments_and_keep_the_verdicts(no_figures):
    def holds(bands, actual):
        return ((bands.lower <= actual) & (actual <= bands.upper)).all()

    results = ftslab.run("bands_table2", n=100, measures={"holds": holds}, reps=2, jobs=1)
    assert results.to_frame()["holds"].tolist() == results.to_frame()["coverage_uniform"].tolist()
    assert results.summary()["verdict"].count() == 10
    assert "holds" in str(results)
    keys = {"model": "far1_0.49", "p": 1, "alpha": 0.1, "boot": 20, "reps": 5, "jobs": 1}
    tests = ftslab.run("cusum_table4", measures={"p": lambda result: result.p_value}, criterion="p.median", **keys)
    assert estimates(tests).iloc[-1] == tests.to_frame()["p_value"].median()

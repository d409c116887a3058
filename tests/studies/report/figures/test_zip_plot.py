"""What the zip plot shows of each replication's interval."""

import numpy as np
import pytest

from tests.studies.report.stores import results_of


def test_zip_ranks_the_intervals_by_z_and_changes_colour_at_the_coverage():
    estimates = np.array([0.5, 3.5, 1.5, -0.5, np.nan])
    errors = np.array([1, 2, 0.25, 1, 1])
    estimand = {"estimate": "b", "se": "s", "truth": 0.5}
    results = results_of({"n": ["1"]}, lambda n: {"b": estimates, "s": errors}, estimand=estimand)
    axes = results.plot("zip").axes[0]
    covering, missing = (np.array(lines.get_segments()) for lines in axes.collections)
    assert covering[:, 0, 1].tolist() == [0.25, 0.75, 0.5]
    assert missing == pytest.approx(np.array([[[1.01, 1], [1.99, 1]]]), abs=1e-4)
    assert covering[:, 0, 1].max() == results.summary(criterion="coverage")["estimate"].item()
    assert "1 left out" in axes.get_title()

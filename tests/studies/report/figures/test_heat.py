"""A heat map marks a cell only where the interval of summary.csv excludes the nominal value."""

import numpy as np

from tests.studies.report.stores import results_of


def marks(reps):
    def values(m, p):
        return {"p_value": np.full(reps, 0.0 if (m, p) == ("3", "2") else 1.0)}

    axes = {"m": list("12345678"), "p": ["1", "2"]}
    results = results_of(axes, values, "rejection", {"alpha": 0.05}, of_cell=lambda m, p: {"is_null": True})
    lines = results.plot().axes[0].lines
    return {line.get_label(): len(line.get_xdata()) for line in lines if line.get_label().endswith("nominal")}


def test_no_rejection_in_three_is_not_below_nominal_but_none_in_two_hundred_is():
    assert marks(3) == {"above nominal": 1}
    assert marks(200) == {"above nominal": 1, "below nominal": 15}

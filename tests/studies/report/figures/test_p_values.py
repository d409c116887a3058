"""What the figures of p-values show: their distribution, and power against size."""

import numpy as np
import pytest

from ftslab import InputError
from tests.studies.report.stores import results_of

UNIFORM = np.arange(1, 201) / 200


def of_a_test(jumps=("0", "1"), exact_up_to=1.0):
    """At the level t, the size is √t and the power is the fourth root of t. So the power is the root of the size."""
    return results_of(
        {"jump": list(jumps)},
        lambda jump: {"p_value": UNIFORM ** (2 if jump == "0" else 4)},
        "rejection",
        {"alpha": 0.05, "exact_up_to": exact_up_to},
        of_cell=lambda jump: {"is_null": jump == "0"},
    )


def test_p_values_are_those_of_the_null_cells_alone():
    curve, diagonal = of_a_test().plot("p_values").axes[0].lines
    levels, shares = curve.get_data()
    assert shares == pytest.approx(np.sqrt(levels))
    assert levels[-1] == 1
    assert diagonal.get_label() == "uniform"


def test_power_stands_against_the_empirical_size_and_not_against_the_level():
    results = of_a_test()
    axes = results.plot("size_power").axes[0]
    sizes, powers = axes.lines[0].get_data()
    assert powers[sizes > 0.05] == pytest.approx(np.sqrt(sizes[sizes > 0.05]), abs=0.012)
    marker = np.ravel(axes.containers[0].lines[0].get_data()).astype(float)
    assert marker == pytest.approx(results.summary()["estimate"].to_numpy())


def test_the_curves_end_where_p_values_become_sequential():
    results = of_a_test(exact_up_to=0.25)
    axes = results.plot("p_values").axes[0]
    assert axes.lines[0].get_xdata().max() == axes.get_xlim()[1] == 0.25
    assert "exact up to 0.25" in axes.get_xlabel()
    assert results.plot("size_power").axes[0].lines[0].get_xdata().max() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("jumps", "name"), [(["1", "2"], "p_values"), (["1", "2"], "size_power"), (["0"], "size_power")]
)
def test_a_figure_without_its_cells_says_what_it_needs(jumps, name):
    with pytest.raises(InputError, match="under the null hypothesis"):
        of_a_test(jumps).plot(name)

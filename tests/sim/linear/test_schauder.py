import numpy as np
import pytest

from sim.linear.schauder import schauder_basis


def test_the_schauder_functionals_are_dual_to_the_functions():
    functions, functionals = schauder_basis(np.linspace(0, 1, 12) ** 2, 12)
    assert functionals @ functions.T == pytest.approx(np.eye(12))

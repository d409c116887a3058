import numpy as np
import pytest

import sim
from sim.inference.variance import dependent_standard_error


def test_the_standard_error_of_a_dependent_mean():
    series = sim.FARMA(ar=[0.6], points=3).sample(200 * 300, 0).values[:, -1].reshape(200, 300)
    assert np.mean([dependent_standard_error(each) for each in series]) == pytest.approx(2.5 / np.sqrt(300), rel=0.2)

import numpy as np
import pytest

import sim
from sim import MeanShift


def test_mean_shift_has_its_size_shape_and_position():
    process = sim.cusum_model()
    shift = (
        MeanShift(process, 3.0, position=0.25, shape="linear", rate=0.5).sample(100, 1).values
        - process.sample(100, 1).values
    )
    assert not shift[:25].any()
    assert shift[25:] == pytest.approx(np.tile(0.3 * np.sqrt(3) * np.linspace(0, 1, 50), (75, 1)))


@pytest.mark.parametrize("shape", ["constant", "linear", "sine"])
def test_every_shape_of_a_shift_has_norm_one(shape):
    shifted = MeanShift(None, 1.0, shape=shape).apply(sim.Curves(np.zeros((2, 1000))))
    assert shifted.norm(shifted.values[1]) == pytest.approx(1, abs=0.002)


def test_a_shift_takes_a_process_that_returns_a_plain_array():
    class Zeros:
        def sample(self, n, rng=None):
            return np.zeros((n, 3))

    assert MeanShift(Zeros(), 2.0).sample(4, 0).values[:, 0].tolist() == [0, 0, 2, 2]

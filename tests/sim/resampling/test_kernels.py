import numpy as np
import pytest

from sim.checks import InputError
from sim.compiled import uncompiled
from sim.resampling.kernels import backward_paths, draw_indices, matrix_product, perturbed_vectors, regress_each


@pytest.mark.parametrize("dtype", [np.float32, float])
@pytest.mark.parametrize(
    "shape", [(8, 1, 16), (9, 5, 17), (23, 40, 47), (7, 3, 20), (10, 3, 15), (8, 0, 16), (8, 3, 0)]
)
def test_the_matrix_product_is_exact_on_whole_numbers(shape, dtype):
    rng = np.random.default_rng(0)
    left, right = rng.integers(-9, 9, shape[:2]), rng.integers(-9, 9, shape[1:])
    product = matrix_product(left.astype(dtype), right.astype(dtype))
    assert product.dtype == dtype
    assert np.array_equal(product, left @ right)


@pytest.mark.parametrize(("m", "order", "length", "count"), [(1, 1, 200, 3), (2, 3, 30, 64), (3, 2, 3, 130)])
def test_compiled_backward_paths_are_those_of_numpy(m, order, length, count):
    rng = np.random.default_rng(1)
    forward, backward = rng.uniform(-0.7, 0.7, (2, order * m, m)) / (order * m)
    drawn = draw_indices(rng, 25, (10 + length, count))
    arguments = forward, rng.normal(size=(25, m)), drawn, 10, backward, rng.normal(size=(order, m, count))
    with uncompiled():
        plain = backward_paths(*arguments)
    assert np.allclose(backward_paths(*arguments), plain, rtol=0, atol=1e-10)


@pytest.mark.parametrize("generator", [np.random.PCG64, np.random.MT19937])
def test_indices_are_scaled_from_the_generators_whole_words(generator):
    bits = np.random.Generator(generator(4)).integers(2**64, size=8, dtype=np.uint64).view(np.uint32)[:15]
    drawn = draw_indices(np.random.Generator(generator(4)), 77, (3, 5))
    assert drawn.ravel().tolist() == [int(each) * 77 >> 32 for each in bits]


def test_compiled_perturbed_vectors_are_those_of_numpy():
    rng = np.random.default_rng(2)
    arrays = [rng.uniform(0.1, 1, shape).astype(np.float32) for shape in [(5, 2, 3), (5, 2, 19), (5, 2), 19]]
    with uncompiled():
        plain = perturbed_vectors(*arrays, 40)
    assert np.allclose(perturbed_vectors(*arrays, 40), plain, rtol=1e-6, atol=0)


def test_each_regression_is_least_squares_unless_it_is_collinear():
    windows = np.random.default_rng(3).normal(size=(4, 30, 6))
    expected = [np.linalg.lstsq(rows[:, :4], rows[:, 4:])[0] for rows in windows]
    assert np.allclose(regress_each(windows.mT @ windows, 2), expected, rtol=0, atol=1e-12)
    windows[2, :, 1] = 0
    with pytest.raises(InputError, match="collinear"):
        regress_each(windows.mT @ windows, 2)

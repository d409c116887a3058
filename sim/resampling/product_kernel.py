"""The compiled version of `kernels.matrix_product`.

Its matrices have about a hundred rows or columns. At that size BLAS spends much of its time on repacking them, and it
may not use the processor's widest instructions.
"""

from typing import Any

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.resampling.lanes import LANES, load_at, splat_at, store_at, zeros_for

_ROWS = 8  # so many independent sums keep both of a processor's multipliers busy


@compiled()
def matrix_product(left: Array, right: Array) -> Array:
    """Compute blocks of 8 rows by 16 columns. The last block of each kind overlaps the one before it."""
    rows, inner = left.shape
    columns = right.shape[1]
    product = np.empty((rows, columns), left.dtype)
    zero = zeros_for(left)
    for next_column in range(0, columns, LANES):
        column = min(next_column, columns - LANES)
        for next_row in range(0, rows, _ROWS):
            row = min(next_row, rows - _ROWS)
            upper = lower = (zero, zero, zero, zero)
            for k in range(inner):
                values = load_at(right, k * columns + column)
                upper = _add_to_four(upper, values, left, row * inner + k, inner)
                lower = _add_to_four(lower, values, left, (row + 4) * inner + k, inner)
            _store_four(product, row * columns + column, columns, upper)
            _store_four(product, (row + 4) * columns + column, columns, lower)
    return product


@compiled(inline="always")
def _add_to_four(sums: Any, values: Any, factors: Array, first: int, stride: int) -> Any:
    """Add multiples of `values` to four sums. The factors lie `stride` apart."""
    return (
        sums[0] + splat_at(factors, first) * values,
        sums[1] + splat_at(factors, first + stride) * values,
        sums[2] + splat_at(factors, first + 2 * stride) * values,
        sums[3] + splat_at(factors, first + 3 * stride) * values,
    )


@compiled(inline="always")
def _store_four(matrix: Array, first: int, stride: int, sums: Any) -> None:
    store_at(matrix, first, sums[0])
    store_at(matrix, first + stride, sums[1])
    store_at(matrix, first + 2 * stride, sums[2])
    store_at(matrix, first + 3 * stride, sums[3])

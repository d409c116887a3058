"""NumPy's normal numbers, drawn faster. It leans on numba's internals, so callers must do without it if these move."""

import numpy as np
from numba.np.random._constants import fi_double, ki_double, wi_double, ziggurat_nor_inv_r, ziggurat_nor_r
from numba.np.random.generator_core import next_uint64

from sim.compiled import compiled
from sim.curves import Array

_SIGNED_WIDTHS = np.concatenate([wi_double, -wi_double])


@compiled()
def normals(rng: np.random.Generator, count: int, scales: Array) -> Array:
    """`rng.standard_normal((count, len(scales))) * scales`, to the last bit.

    This is NumPy's ziggurat (Marsaglia and Tsang 2000) with its tables. The sign is looked up with the layer's width,
    since a branch on it is mispredicted half of the time and costs more than all the rest.
    """
    drawn, source = np.empty((count, len(scales))), rng.bit_generator
    for t in range(count):
        for j in range(len(scales)):
            while True:
                bits = np.int64(next_uint64(source))
                layer, size = bits & 255, (bits >> 9) & (2**52 - 1)
                value = size * _SIGNED_WIDTHS[bits & 511]
                if size < np.int64(ki_double[layer]):
                    break
                if layer == 0:
                    value = -_beyond_the_layers(rng) if size & 256 else _beyond_the_layers(rng)
                    break
                height = fi_double[layer] + rng.random() * (fi_double[layer - 1] - fi_double[layer])
                if height < np.exp(-0.5 * value * value):
                    break
            drawn[t, j] = value * scales[j]
    return drawn


@compiled()
def _beyond_the_layers(rng: np.random.Generator) -> float:
    while True:
        excess = -ziggurat_nor_inv_r * np.log1p(-rng.random())
        if -2 * np.log1p(-rng.random()) > excess * excess:
            return ziggurat_nor_r + excess

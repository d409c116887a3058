"""The Faber–Schauder basis of continuous curves: a constant, a line, and hats on ever finer halves of the domain."""

from collections import deque

import numpy as np

from sim.curves.series import Array


def schauder_basis(grid: Array, count: int) -> tuple[Array, Array]:
    """Return the first basis functions (count, J), and the functionals (count, J) that give coefficients on them.

    The coefficient of a hat function is the curve's value at its peak, less the linear interpolation of the curve's
    values at its two ends.
    """
    last = len(grid) - 1
    at_first_point = np.eye(1, len(grid))[0]
    at_last_point = at_first_point[::-1]
    functions = [np.ones(len(grid)), np.interp(grid, grid[[0, last]], [0, 1])]
    functionals = [at_first_point, at_last_point - at_first_point]
    stretches = deque([(0, last)])
    while stretches and len(functions) < count:
        left, right = stretches.popleft()
        if right - left < 2:
            continue
        shares = (grid[left + 1 : right] - grid[left]) / (grid[right] - grid[left])
        middle = int(np.abs(shares - 0.5).round(9).argmin())  # of two that are equally near, the first
        peak = left + 1 + middle
        share = shares[middle]
        functions.append(np.interp(grid, grid[[left, peak, right]], [0, 1, 0]))
        functionals.append(np.zeros(len(grid)))
        functionals[-1][[left, peak, right]] = share - 1, 1, -share
        stretches += [(left, peak), (peak, right)]
    return np.array(functions[:count]), np.array(functionals[:count])

"""The sequential Monte Carlo p-value of Besag and Clifford (1991), which stops simulating once it must be large.

Replicates T* are taken in turn until h of them have reached the statistic T. If that takes L ≤ B replicates, the
p-value is h/L. Otherwise it is the usual (1 + #{T* ≥ T})/(B + 1). It is a valid p-value at every level.

With h = ⌈c(B + 1)⌉, it equals the usual p-value wherever that is at most c, and elsewhere both exceed c. So a test at a
level up to c decides as it does with all B replicates.
"""

import math

import numpy as np

from sim.curves.series import Array
from sim.results.tests import simulated_p_value, tie_threshold


def exceedances_to_stop(boot: int, exact_up_to: float) -> int:
    """The number h for B = `boot` and c = `exact_up_to`. For c = 1 it is never reached."""
    return math.ceil(exact_up_to * (boot + 1))


def sequential_p_value(statistic: float, null: Array, enough: int) -> float:
    """The p-value for h = `enough`. `null` has all B replicates, or at least those up to the h-th exceedance."""
    exceeding = np.flatnonzero(null >= tie_threshold(statistic))
    if len(exceeding) < enough:
        return simulated_p_value(statistic, null)
    replicates_taken = int(exceeding[enough - 1]) + 1
    return enough / replicates_taken

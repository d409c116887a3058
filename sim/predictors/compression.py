"""A shortcut for regressions whose responses have more points than there are curves."""

import numpy as np

from sim.curves.series import Array


def in_fewest_columns(rows: Array) -> Array:
    """Return rows (n, min(n, J)) that have the same inner products with each other as the given rows (n, J)."""
    if rows.shape[1] <= len(rows):
        return rows
    return np.transpose(np.linalg.qr(rows.T, mode="r"))

"""Looking up covariates."""

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves


def covariates_at(curves: Curves, name: str, positions: Array) -> Array:
    """Its rows for the curves at these positions, counted from 0, which may lie beyond the last."""
    if name not in curves.covariates:
        raise InputError(f"The predictor was fitted with the covariate {name}, which these curves lack.")
    known = curves.covariates[name]
    if positions.max() >= len(known):
        ahead = int(positions.max()) + 1 - len(curves)
        times = curves.next_times(ahead)
        which = f"the curve {ahead} ahead" if times is None else str(times[-1])
        raise InputError(
            f"The covariate {name} has no value for {which}, which is to be forecast. Add its expected values, or "
            "end the series earlier with until."
        )
    return known[positions]


def with_lagged_as_covariates(curves: Curves, horizon: int) -> Curves:
    """For a regression that goes step by step: each lagged series one curve late, and held at its last value."""
    if not curves.lagged:
        return curves
    late = {
        f"{name}, one curve before": np.pad(other, ((1, horizon - 1), (0, 0)), "edge")
        for name, other in curves.lagged.items()
    }
    twin = curves.looking_ahead(horizon)
    padding = ((curves.offset, 0), (0, 0))  # covariates are counted from the start of the whole series
    vars(twin)["_covariates"] = curves._covariates | {name: np.pad(values, padding) for name, values in late.items()}
    return twin

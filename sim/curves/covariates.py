"""Look up the covariates of the curves that are to be explained or forecast."""

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves


def covariates_at(curves: Curves, name: str, positions: Array) -> Array:
    """Return a covariate's rows for the curves at these positions, which count from 0 and may lie in the future."""
    if name not in curves.covariates:
        raise InputError(f"The predictor was fitted with the covariate {name}, which these curves lack.")
    known = curves.covariates[name]
    if positions.max() >= len(known):
        ahead = int(positions.max()) + 1 - len(curves)
        times = curves.next_times(ahead)
        which = f"the curve {ahead} ahead" if times is None else str(times[-1])
        raise InputError(
            f"The covariate {name} has no value for {which}, which is to be forecast. Add its expected values, or "
            "end the series earlier."
        )
    return known[positions]


def with_lagged_as_covariates(curves: Curves, horizon: int) -> Curves:
    """Turn each lagged series into a covariate, for a regression that forecasts step by step.

    The series is shifted by one curve, and held at its last value up to the `horizon`.
    """
    if not curves.lagged:
        return curves
    shifted = {
        f"{name}, one curve before": np.pad(other, ((1, horizon - 1), (0, 0)), "edge")
        for name, other in curves.lagged.items()
    }
    padding = ((curves.offset, 0), (0, 0))  # covariates are counted from the start of the whole series
    padded = {name: np.pad(values, padding) for name, values in shifted.items()}
    extended = curves.looking_ahead(horizon)
    extended._covariates = curves._covariates | padded
    return extended

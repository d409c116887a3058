"""Life expectancy from a curve of death rates."""

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_choice, require_count
from sim.curves.series import Array, unmasked

# The intercept and the slope of a₀ in m₀, where a₀ is the part of the first year that a dying infant lives.
_INFANTS = {"female": (0.053, 2.8), "male": (0.045, 2.684), "total": (0.049, 2.742)}
_HIGHEST_INFANT_RATE = 0.107  # beyond this m₀, Coale and Demeny's a₀ is constant


def life_expectancy(rates: ArrayLike, sex: str = "total", age: int = 0) -> Array:
    """The period life expectancy, from death rates at the ages 0, 1, 2, … The last age is open-ended.

    Parameters
    ----------
    rates : array_like, shape (..., J)
        Central death rates m, or their logarithms. They are logarithms if any is negative.
    sex : str, default "total"
        `female`, `male` or `total`, which sets the part of the first year that an infant who dies has lived.
    age : int, default 0
        The age at which the remaining life is counted.

    Returns
    -------
    ndarray, shape (...)
        In years.

    Notes
    -----
    The chance of dying is q = m/(1 + (1 − a)m), with a = ½ beyond infancy.

    References
    ----------
    Coale and Demeny (1983), for infants.

    Examples
    --------
    >>> import ftslab
    >>> round(float(ftslab.life_expectancy([0.02] * 101, age=1)), 1)
    50.0
    """
    require_choice("sex", sex, _INFANTS)
    require_count("age", age, 0)
    death_rates = np.atleast_1d(np.asarray(unmasked(rates), dtype=float))
    if (death_rates < 0).any():
        death_rates = np.exp(death_rates)
    if age >= death_rates.shape[-1] or not (death_rates[..., -1] > 0).all() or np.isnan(death_rates).any():
        raise InputError(f"A life table needs a rate for each age up to at least age={age}, and a last one above zero.")
    part_lived = np.full(death_rates.shape, 0.5)  # a, the part of a year that those who die in it have lived
    intercept, slope = _INFANTS[sex]
    part_lived[..., 0] = intercept + slope * np.minimum(death_rates[..., 0], _HIGHEST_INFANT_RATE)
    dying = np.minimum(death_rates / (1 + (1 - part_lived) * death_rates), 1)[..., age:]  # q
    survivors = np.cumprod(np.insert(1 - dying[..., :-1], 0, 1, axis=-1), axis=-1)  # l, which is 1 at `age`
    years_lived = survivors * (1 - (1 - part_lived[..., age:]) * dying)  # L = l·(1 − (1 − a)q)
    years_at_last_age = survivors[..., -1] / death_rates[..., -1]  # L = l/m, since that age is open-ended
    return years_lived[..., :-1].sum(axis=-1) + years_at_last_age

"""The error for bad input, and the checks that settings use to validate themselves."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray


class InputError(ValueError):
    """A setting or a data set cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> import ftslab
    >>> try:
    ...     ftslab.FAR(order=0)
    ... except ftslab.InputError as error:
    ...     print(error)
    order=0 must be a whole number of at least 1.
    """


class UnsuitableSize(InputError):
    """A method cannot be used on a series of this size, which has too few curves for it or too many."""


def suggest(name: object, valid: Iterable[object]) -> str:
    """Return a sentence that offers the valid name nearest to `name`, or else lists all of them."""
    names = sorted({str(option) for option in valid})
    nearest = difflib.get_close_matches(str(name), names, n=1, cutoff=0.55)
    if nearest:
        return f"Did you mean {nearest[0]}?"
    return f"Choose from {', '.join(names)}."


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a setting that is none of the `choices`."""
    if value not in list(choices):
        raise InputError(f"{name}={value} is unknown. {suggest(value, choices)}")


def require_count(name: str, value: object, minimum: int = 1, rules: Iterable[str | None] = ()) -> None:
    """Refuse a setting unless it is a whole number of at least `minimum`, or one of the named `rules`."""
    if value in list(rules):
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name}={value} must be a whole number of at least {minimum}{_or_rules(rules)}.")


def require_number(
    name: str,
    value: object,
    above: float = -math.inf,
    below: float = math.inf,
    rules: Iterable[str | None] = (),
) -> None:
    """Refuse a setting unless it lies strictly between `above` and `below`, or is one of the named `rules`."""
    if value in list(rules):
        return
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        bounds = []
        if math.isfinite(above):
            bounds.append(f" above {above:g}")
        if math.isfinite(below):
            bounds.append(f" below {below:g}")
        raise InputError(f"{name}={value} must be a finite number{' and'.join(bounds)}{_or_rules(rules)}.")


def require_flag(name: str, value: object) -> None:
    """Refuse a setting that is not a Boolean."""
    if not isinstance(value, bool):
        raise InputError(f"{name}={value} must be true or false.")


def refuse_text_as_flag(name: str, value: object) -> None:
    """Refuse text for a setting that also takes 0 and 1, since even "no" and "false" would count as true."""
    if isinstance(value, str):
        require_flag(name, value)


def require_curves(what: str, needed: int, available: int, remedy: str = "Use a longer series.") -> None:
    """Refuse a series that has fewer curves than `what` needs, and name the remedy."""
    if available < needed:
        raise UnsuitableSize(f"{what} needs at least {needed} curves; there are {available}. {remedy}")


def require_shape(what: str, returned: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """Convert what a user's code returned to an array of this shape. One row may stand for a curve or a number."""
    try:
        array = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        array = None
    if array is None or returned is None:
        raise InputError(f"{what} must return {_describe_shape(shape)}, not {type(returned).__name__}")
    if array.shape not in (shape, (1, *shape)):
        given = " × ".join(map(str, array.shape)) if array.shape else "1"
        raise InputError(f"{what} must return {_describe_shape(shape)}, not {given}")
    return array.reshape(shape)


def _describe_shape(shape: tuple[int, ...]) -> str:
    if not shape:
        return "one number"
    return " × ".join(map(str, shape)) + " values"


def _or_rules(rules: Iterable[str | None]) -> str:
    """Return the end of a message that offers the named rules, such as ", or aic or bic"."""
    names = [rule for rule in rules if rule]
    if not names:
        return ""
    return ", or " + " or ".join(names)


def listed(given: Any) -> list[Any]:
    """Return the values of a setting as a list. A single value stands for a list of one."""
    return list(given) if isinstance(given, list | tuple | np.ndarray) else [given]

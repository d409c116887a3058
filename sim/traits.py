"""What a process, a predictor, a band method or a test declares about itself, and the one function that reads it."""

from dataclasses import dataclass
from typing import Any, get_type_hints

from sim.model_formula import ModelFormula


@dataclass(frozen=True, kw_only=True)
class Traits:
    """The facts that other parts of ftslab need to know about a component.

    A component declares a trait as a class attribute, or a property, of the same name. It needs no base class, and
    every trait is optional. `traits_of` collects them. Optional methods are described by the protocols instead, such as
    `Component` and `Refittable`.

    Parameters
    ----------
    paper : str, default ""
        The source of the method, which a report cites.
    joint : bool, default False
        Whether a predictor gets a whole `Panel` in `fit` and `predict`, rather than one member at a time.
    uses_covariates : bool, optional
        Whether a predictor reads covariates or lagged series. None means that this is not known, which is the default
        for a user's class.
    uses_dates : bool, optional
        Whether a result can depend on the curves' dates, as it does through a season. Unless this is False, the
        dates enter the key of a stored record. None means that this is not known, which is the default for a user's
        class.
    handles_season : bool, default False
        Whether a predictor models the season given by its own setting `season`, so that it need not be removed first.
    valid_under : str, default "stationarity"
        For a test, the series on which the audit tries its size: those with `stationarity`, `independence`,
        `a constant covariance` or `a unit root`.
    hypothesis : str, default ""
        For a diagnostic test, its null hypothesis in words, such as "white noise".
    subject : str, default "mean curve"
        For a change-point test, the quantity whose change it looks for.
    takes_keys : bool, default False
        Whether the settings of a built-in component that was given as a Python object can still be set by keys. It is
        true for components that wrap a user's model.
    file_keys : tuple of str, default ()
        The settings that are paths. They are relative to the file that gives them, and only the file's name enters a
        record's key.
    after_sampling : tuple of str, default ()
        The settings of a process that act after its curves were drawn. Cells that differ only in these see the same
        random numbers, and so are paired.
    formula : ModelFormula, optional
        The definition of a process, which `Results.describe` prints. Every built-in process has one.

    Examples
    --------
    >>> import ftslab
    >>> class OnTemperature:
    ...     uses_covariates = True
    >>> ftslab.traits_of(OnTemperature()).uses_covariates
    True
    """

    paper: str = ""
    joint: bool = False
    uses_covariates: bool | None = None
    uses_dates: bool | None = None
    handles_season: bool = False
    valid_under: str = "stationarity"
    hypothesis: str = ""
    subject: str = "mean curve"
    takes_keys: bool = False
    file_keys: tuple[str, ...] = ()
    after_sampling: tuple[str, ...] = ()
    formula: ModelFormula | None = None


# The type that each trait must have, in a form that `isinstance` takes.
_TYPES = get_type_hints(Traits) | {"file_keys": tuple, "after_sampling": tuple}
_UNDECLARED = object()


def traits_of(component: object) -> Traits:
    """Read the traits that a component, or its class, declares.

    Parameters
    ----------
    component : object or class
        A process, a predictor, a band method or a test. An attribute that has a trait's name but another type is the
        component's own affair, and is ignored.

    Returns
    -------
    Traits

    Examples
    --------
    >>> import ftslab
    >>> ftslab.traits_of(ftslab.Auto()).handles_season, ftslab.traits_of(ftslab.FAR()).uses_covariates
    (True, False)
    """
    declared: dict[str, Any] = {}
    if _is_defined_in_sim(component):
        # Our own classes declare every use, whereas nothing is known about a user's class that is silent.
        declared = {"uses_covariates": False, "uses_dates": False}
    for name, expected_type in _TYPES.items():
        value = getattr(component, name, _UNDECLARED)
        if isinstance(value, expected_type):
            declared[name] = value
    return Traits(**declared)


def _is_defined_in_sim(component: object) -> bool:
    kind = component if isinstance(component, type) else type(component)
    return kind.__module__.partition(".")[0] == "sim"

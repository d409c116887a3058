"""Which predictor usually goes with which band method, for commands in which the user names only one of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from studies.common.imports import locate

USUAL_PREDICTOR = "far"  # for every band method that the table does not list


@dataclass(frozen=True)
class Partners:
    """A band method and the predictor for which it was made, by the names of their options.

    Attributes
    ----------
    method_class, predictor_class
        The import paths by which either is recognised when it is given as an object or with a `_target_`.
    is_mutual
        Whether the predictor, named alone, gets this method too.
    is_exclusive
        Whether a benchmark runs the two with each other only.
    """

    method: str
    predictor: str
    method_class: str | None = None
    predictor_class: str | None = None
    is_mutual: bool = False
    is_exclusive: bool = False


PARTNERS = (
    # As objects these two count as any other predictor or method, which keeps the forecasts of earlier releases.
    Partners("adaptive", "auto", is_mutual=True),
    Partners("chronos", "chronos", "ftslab.ChronosBands", "ftslab.Chronos", is_mutual=True, is_exclusive=True),
    Partners("posterior", "hierarchical", "ftslab.PosteriorBands", "ftslab.HierarchicalFAR", is_mutual=True),
    Partners("neighbours", "kernel_wavelet", "ftslab.NeighbourBands"),
    Partners("residual", "kernel", "ftslab.ResidualBands"),
)


def partners_of_method(method: Any) -> Partners | None:
    """Look up a band method, given as a name, a config or an object."""
    for pair in PARTNERS:
        if _is_option(method, pair.method, pair.method_class):
            return pair
    return None


def partners_of_predictor(predictor: Any) -> Partners | None:
    """Look up a predictor, given as a name, a config or an object. Most have no band method of their own."""
    for pair in PARTNERS:
        if pair.is_mutual and _is_option(predictor, pair.predictor, pair.predictor_class):
            return pair
    return None


def usual_predictor(method: Any) -> str:
    """Name the predictor that a band method gets if the user gives none."""
    pair = partners_of_method(method)
    return USUAL_PREDICTOR if pair is None else pair.predictor


def _is_option(given: Any, name: str, class_path: str | None) -> bool:
    """Tell whether a component is the option `name`: by that name, or as a config or an object of its class."""
    if isinstance(given, str):
        return given == name
    if class_path is None:
        return False
    kind = type(given)
    if isinstance(given, Mapping) and isinstance(given.get("_target_"), str):
        kind = locate(given["_target_"], "_target_")
    return isinstance(kind, type) and issubclass(kind, locate(class_path, name))

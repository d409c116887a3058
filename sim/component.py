"""The base class of the built-in processes, predictors, band methods and tests."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar

import numpy as np

from sim import protocols
from sim.calls import methods_of
from sim.randomness import has_generator, using_generator

_PROTOCOLS = (
    protocols.Process,
    protocols.Predictor,
    protocols.BandMethod,
    protocols.ChangePointTest,
    protocols.Component,
    protocols.Selective,
    protocols.ErrorBootstrap,
    protocols.KnownProcess,
    protocols.Innovations,
)
_PROTOCOL_METHODS = {name: vars(protocol)[name] for protocol in _PROTOCOLS for name in methods_of(protocol)}


class BuiltIn:
    """The base of ftslab's own components. A user's class needs none, but may declare these attributes too.

    The traits of a component are listed in `Traits`.

    A method that implements a protocol inherits the protocol's description of its arguments. If its first argument is
    `data`, that may also be passed under the protocol's name `curves`.

    Attributes
    ----------
    revision : int
        Raise it with a change that moves the results of the class and of its subclasses. Their stored records are then
        computed again, and all others stay valid.
    first_defaults : dict
        The settings that stored keys take for granted, and leave out. A new setting goes here with the value that gives
        the old behaviour, so that no key and no stream changes. An entry is never edited, and is not inherited.
    """

    valid_under: ClassVar[str] = "stationarity"
    paper: ClassVar[str] = ""
    revision: ClassVar[int] = 1
    first_defaults: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls) -> None:
        """Give each method that implements a protocol its description, and let it take `curves=` for `data=`."""
        for name in _PROTOCOL_METHODS.keys() & vars(cls).keys():
            method = vars(cls)[name]
            if not (inspect.isfunction(method) and method.__module__.startswith(("sim.", "studies."))):
                continue
            takes_data = list(inspect.signature(method).parameters)[1:2] == ["data"]
            method.__doc__ = _merged_docstring(method, _PROTOCOL_METHODS[name], takes_data)
            if takes_data:
                setattr(cls, name, _accepting_curves_keyword(method))


def _merged_docstring(method: Callable[..., Any], declared: Callable[..., Any], takes_data: bool) -> str:
    """Complete a method's docstring with the sections of the protocol's method, unless it has its own."""
    if "Parameters\n" in (method.__doc__ or ""):
        return str(method.__doc__)
    summary, _, sections = inspect.cleandoc(declared.__doc__ or "").partition("\n\n")
    if takes_data:
        sections = sections.replace("\ncurves :", "\ndata, curves :")
    return f"{inspect.cleandoc(method.__doc__ or summary)}\n\n{sections}".strip()


def _accepting_curves_keyword(method: Callable[..., Any]) -> Callable[..., Any]:
    """Let a method take `curves=` for `data=`.

    Outside a study, a band method also gives the predictor a random generator that is derived from its own seed.
    """
    signature = inspect.signature(method)

    @wraps(method)
    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        if "curves" in keywords and "data" not in keywords:
            keywords["data"] = keywords.pop("curves")
        if has_generator() or "predictor" not in signature.parameters:
            return method(self, *arguments, **keywords)
        seed = signature.bind(self, *arguments, **keywords).arguments.get("rng")
        with using_generator(lambda: np.random.default_rng(seed).spawn(1)[0]):
            return method(self, *arguments, **keywords)

    return call

"""A user's function or class as an experiment."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, get_origin

from sim import Observed
from sim.calls import check_size
from sim.checks import InputError, require_count
from studies.common.annotations import classes_in, resolved
from studies.common.imports import source_of
from studies.data.transforms import transformed
from studies.experiments.base import Draw, Experiment, Record, points_of, wanted_by

FIGURE_INPUTS = ("summary", "replications", "comparison", "results", "axes", "ax")
# The keys, with their defaults, that an experiment gets when it asks for `curves`.
SOURCE_OF_CURVES = {"process": None, "n": 100, "data": None, "transform": "none"}
_HIDDEN = ("observed", "latent")  # what a function may ask of `process=observed`, beside the reconstructed `curves`
# The groups of YAML files in which the name of a method is looked up.
_BANDS = "method"
_TESTS = "method/changepoint"


@dataclass(frozen=True, kw_only=True)
class FunctionExperiment(Experiment):
    """A user's function as an experiment. One call of it is one replication.

    `asked` are the names of its parameters. `keys` are its arguments and, if it asks for `curves`, the settings that
    make them. `hidden` are `observed` and `latent`, if it asks for them and no key has given them.
    """

    measurable = ("result", "curves", "process", "predictor", "method")

    function: Callable[..., Record]
    asked: tuple[str, ...]
    keys: Mapping[str, Any]
    hidden: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.hidden and not isinstance(self.keys["process"], Observed):
            raise InputError(
                f"{source_of(self.function)} asks for {self.hidden[0]}. Give process=observed, or that key."
            )
        if "curves" not in self.asked:
            return
        if self.keys["data"] is not None:
            curves = transformed(self.keys["data"], self.keys["transform"])
            n = len(curves)
            points = curves.points
        elif self.keys["process"] is not None:
            n = self.keys["n"]
            points = points_of(self.keys["process"])
            require_count("n", n)
        else:
            raise InputError(f"{source_of(self.function)} asks for curves. Give process=NAME or data=FILE.")
        check_size(n, points, self.keys.get("predictor"), self.keys.get("method"))

    def run(self, draw: Draw) -> Record:
        given: dict[str, Any] = dict(self.keys)
        if "rng" in self.asked:
            given["rng"] = draw.method_rng()
        if "curves" in self.asked:
            given["curves"] = self._curves(draw)
        if self.hidden:
            observation = draw._observation(given["process"], given["n"])
            given |= {name: getattr(observation, name) for name in self.hidden}
        result = self.function(**{name: given[name] for name in self.asked})
        if not isinstance(result, Mapping):
            return result  # refused where all records are checked
        if not self.measures:
            return dict(result)
        given["result"] = result
        offered = {name: given.get(name) for name in self.measurable}
        return {**result, **self.measured(**offered)}

    def _curves(self, draw: Draw) -> Any:
        """Return the replication's series, from `data` or else from the `process`, or None if it is not asked for."""
        if "curves" not in self.asked:
            return None
        data = self.keys["data"]
        if data is None:
            return draw.series(self.keys["process"], self.keys["n"])
        transform = self.keys["transform"]
        return draw.once((id(data), transform), lambda: transformed(data, transform))

    def unused(self) -> set[str]:
        """The keys that have no effect, such as `process` and `n` when the curves come from `data`."""
        if "curves" not in self.asked and not self.hidden:
            return set(self.keys) - set(self.asked)
        of_other_source = {"transform"} if self.keys["data"] is None else {"process", "n"}
        return of_other_source - set(self.asked)

    def settings(self) -> dict[str, Any]:
        return {name: value for name, value in self.keys.items() if name not in self.unused()}

    def code(self) -> Any:
        return self.function


def experiment_of(code: Any) -> Callable[..., Experiment]:
    """Turn a user's function or class into a constructor of experiments, whose parameters are the keys."""
    if not isinstance(code, type):
        return _constructor(code)
    if not issubclass(code, Experiment):
        raise InputError(f"{source_of(code)} must be a function, or a subclass of ftslab.Experiment.")
    annotations = [resolved(annotation, code) for annotation in inspect.get_annotations(code).values()]
    has_fields = any((get_origin(annotation) or annotation) is not ClassVar for annotation in annotations)
    if has_fields and "__dataclass_fields__" not in vars(code):
        raise InputError(f"{source_of(code)} needs the decorator @dataclass(frozen=True), which makes its fields keys.")
    return code


def check_figure(function: Callable[..., Any]) -> None:
    """Refuse a function for a figure if it asks for something that is not offered."""
    wanted_by(function, FIGURE_INPUTS)


def _constructor(function: Callable[..., Record]) -> Callable[..., Experiment]:
    """Make a constructor of experiments, whose signature has the function's keys and those that make its curves."""
    parameters = {
        name: parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }
    keys = {name: parameter for name, parameter in parameters.items() if name not in ("curves", "rng")}
    offered = [name for name in _HIDDEN if name in parameters and parameters[name].default is inspect.Parameter.empty]
    keys |= {name: parameters[name].replace(default=None) for name in offered}
    needs_curves = "curves" in parameters or bool(offered)
    implied_keys = SOURCE_OF_CURVES if needs_curves else {}
    for name, default in implied_keys.items():
        if name not in keys or (name == "n" and keys[name].default is inspect.Parameter.empty):
            keys[name] = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=type(default)
            )

    def construct(measures: Mapping[str, Callable[..., Any]], **values: Any) -> Experiment:
        hidden = tuple(name for name in offered if values[name] is None)
        return FunctionExperiment(
            function=function, asked=tuple(parameters), keys=values, hidden=hidden, measures=measures
        )

    construct.__module__ = function.__module__  # in which its annotations are read
    vars(construct).update(__signature__=inspect.Signature(list(keys.values())), method_groups=_method_groups(function))
    return construct


def _method_groups(function: Callable[..., Record]) -> tuple[str, ...]:
    """Order the groups in which the key `method` is looked up, since `sieve` names a band method and a test.

    The parameter's annotation decides, or else whether the function calls `test`.
    """
    classes = classes_in(getattr(function, "__annotations__", {}).get("method"), function)
    calls_test = "test" in getattr(getattr(function, "__code__", None), "co_names", ())
    is_bands = any(hasattr(kind, "bands") for kind in classes)
    is_test = any(hasattr(kind, "test") for kind in classes) or (calls_test and not is_bands)
    return (_TESTS, _BANDS) if is_test else (_BANDS, _TESTS)

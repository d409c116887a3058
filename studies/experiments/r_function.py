"""An R function as a whole experiment. Its arguments are the keys, and one call is one replication."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from sim.curves.series import Curves
from studies.data.dataset import Dataset
from studies.experiments.base import BrokenExperiment, Draw, Experiment, Record
from studies.experiments.contract import is_usable_name, unusable_name_error
from studies.experiments.user_function import SOURCE_OF_CURVES, FunctionExperiment
from studies.rivals.component import REQUIRED, r_seed
from studies.rivals.function import RFunction
from studies.rivals.methods import flattened, of_method

_FROM_THE_ENGINE = ("curves", "seed")  # the arguments that are no keys


@dataclass(frozen=True, kw_only=True)
class RExperiment(FunctionExperiment):
    """One cell of a study whose replication is written in R. `defaults` are those of the R function itself."""

    function: RFunction
    defaults: Mapping[str, Any]

    def run(self, draw: Draw) -> Record:
        return self.replicate([self], draw)[0]

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        curves = self._curves(draw)
        result = self.function._with_arguments(self._arguments(curves, draw), draw.method_rng())
        records = []
        for cell in batch:
            record = cell._record_of(result)
            offered = {name: cell.keys.get(name) for name in cell.measurable} | {"result": record, "curves": curves}
            records.append(record | cell.measured(**offered))
        return records

    def _record_of(self, result: Mapping[str, Any]) -> Record:
        """Turn the list that R has returned into this cell's record."""
        record = flattened(result)
        for name in record:
            if not is_usable_name(name):
                raise unusable_name_error(self.function.origin, name)
        return record

    def _arguments(self, curves: Curves | None, draw: Draw) -> dict[str, Any]:
        """Return the arguments of one call.

        A key that has R's own default is left out, so that R computes it and `missing()` is true.
        """
        arguments: dict[str, Any] = {}
        for name in self.asked:
            value = self.keys.get(name)
            default = self.defaults.get(name)
            is_default = isinstance(value, str | int | float) and value == default
            if value is not None and not is_default:
                arguments[name] = value.curves if isinstance(value, Dataset) else value
        if "curves" in self.asked:
            arguments["curves"] = curves
        if "seed" in self.defaults:
            arguments["seed"] = r_seed(draw.method_rng())
        return arguments


@dataclass(frozen=True, kw_only=True)
class RMethodExperiment(RExperiment):
    """A cell that takes one method's results out of a call that returns those of several."""

    batched = ("method",)

    def unused(self) -> set[str]:
        return super().unused() - {"method"}

    def _record_of(self, result: Mapping[str, Any]) -> Record:
        method = str(self.keys["method"])
        selected = of_method(result, method)
        if selected is None:
            raise BrokenExperiment(
                f"{self.function.origin} has no argument method, and returns no results under the name {method}. "
                f"It returns {', '.join(flattened(result))}."
            )
        return super()._record_of(selected)


class _RParameter(inspect.Parameter):
    """A parameter whose name need not be valid in Python, such as `max.p` or `lambda`."""

    def __init__(self, name: str, default: Any, annotation: Any = inspect.Parameter.empty) -> None:
        super().__init__("argument", inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        self._r_name = name

    @property
    def name(self) -> str:
        return self._r_name


def r_experiment_of(function: RFunction) -> Callable[..., Experiment]:
    """Turn an R function into a constructor of experiments, whose parameters are the keys."""
    defaults = function._defaults()
    keys = {name: default for name, default in defaults.items() if name not in _FROM_THE_ENGINE}
    keys |= function.arguments
    asked = list(keys)
    if "curves" in defaults:
        asked.append("curves")
        for name, default in SOURCE_OF_CURVES.items():
            if keys.get(name, REQUIRED) is REQUIRED:
                keys[name] = default
    can_select_method = "method" not in keys
    if can_select_method:
        keys["method"] = None
    # The fixed arguments have become defaults of keys, so they must not enter a record's key a second time.
    bare_function = replace(function, arguments={})
    constants = {name: None if default is REQUIRED else default for name, default in defaults.items()}

    def construct(measures: Mapping[str, Callable[..., Any]], **values: Any) -> Experiment:
        kind = RMethodExperiment if can_select_method and values["method"] is not None else RExperiment
        return kind(function=bare_function, defaults=constants, asked=tuple(asked), keys=values, measures=measures)

    parameters = []
    for name, default in keys.items():
        python_default = inspect.Parameter.empty if default is REQUIRED else default
        parameters.append(_RParameter(name, python_default))
    vars(construct).update(__signature__=inspect.Signature(parameters))
    return construct


def plain_factors_of(function: RFunction) -> frozenset[str]:
    """Name the keys that are components elsewhere. R cannot take a component, so here they are plain values."""
    if "curves" in function._defaults():
        return frozenset({"predictor", "method"})
    return frozenset({"process", "predictor", "method"})

"""The null hypothesis of a power study: each cell again, with the settings of the key `null` laid over its own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from sim.checks import InputError
from studies.config.build import Entry
from studies.config.effects import effective, require_effect
from studies.config.resolve import ROOT, Setting
from studies.experiments.base import Experiment
from studies.experiments.changepoint import Power

_SOURCE = "null"
Build = Callable[[list[Setting]], tuple[Experiment, list[Entry]]]


def with_null(experiment: Experiment, settings: list[Setting], build: Build) -> Experiment:
    """The experiment, whose `null` has become an experiment too."""
    if not isinstance(experiment, Power) or experiment.null is None:
        return experiment
    if not isinstance(experiment.null, Mapping) or not experiment.null:
        raise InputError(f"null must be keys with their values, such as {{jump: 0}}, not {experiment.null!r}.")
    changes = [Setting(str(key), str(key), value, _SOURCE) for key, value in experiment.null.items()]
    null, entries = build([*settings, *changes, Setting("null", f"{ROOT}.null", None, _SOURCE)])
    used = effective(entries, _SOURCE)
    require_effect("null", [change.name for change in changes if change.name not in used], entries, ())
    return replace(experiment, null=replace(null, measures={}))


def require_alternative(experiments: Sequence[Experiment]) -> None:
    """A cell that is its own null has the corrected power α, whatever the test."""
    if all(isinstance(experiment, Power) and experiment.is_own_null() for experiment in experiments):
        raise InputError(
            "Every cell has the settings of its null, so the corrected power would just be alpha. Give a jump, or set "
            "null to the settings of your null hypothesis, such as null={c:0}. For a size, use experiment=rejection."
        )

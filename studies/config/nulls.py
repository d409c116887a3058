"""The null hypothesis of a power study: each cell again, with the settings of the key `null` laid over its own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from sim.checks import InputError
from studies.config.build import Entry
from studies.config.effects import effective, require_effect
from studies.config.settings import ROOT, KeySetting, Origin, Source
from studies.experiments.base import Experiment
from studies.experiments.changepoint import Power

_NULL = Source(Origin.NULL, "null")
BuildWith = Callable[[list[KeySetting]], tuple[Experiment, list[Entry]]]  # builds a cell again, with further settings


def with_null(experiment: Experiment, build_with: BuildWith) -> Experiment:
    """Replace the settings in a power experiment's `null` by the experiment that they give."""
    if not isinstance(experiment, Power) or experiment.null is None:
        return experiment
    if not isinstance(experiment.null, Mapping) or not experiment.null:
        raise InputError(f"null must be keys with their values, such as {{jump: 0}}, not {experiment.null!r}.")
    changes = [KeySetting(str(key), str(key), value, _NULL) for key, value in experiment.null.items()]
    null, entries = build_with([*changes, KeySetting("null", f"{ROOT}.null", None, _NULL)])
    used = effective(entries, _NULL)
    require_effect("null", [change.name for change in changes if change.name not in used], entries, ())
    return replace(experiment, null=replace(null, measures={}))


def is_own_null(experiment: Experiment) -> bool | None:
    """Tell whether a cell of a power study has the settings of its null. Other experiments do not know."""
    return experiment.is_own_null() if isinstance(experiment, Power) else None


def require_alternative(experiments: Sequence[Experiment]) -> None:
    """Refuse a power study without an alternative. Under the null the corrected power is α, whatever the test."""
    if all(map(is_own_null, experiments)):
        raise InputError(
            "Every cell has the settings of its null, so the corrected power would just be alpha. Give a jump, or set "
            "null to the settings of your null hypothesis, such as null={c:0}. For a size, use experiment=rejection."
        )

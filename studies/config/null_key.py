"""Decide what the key `null` is in a study.

In a power study it is a parameter of the experiment, and `nulls` builds a second experiment from it. A user's function
or component may have a parameter of that name too. Anywhere else it is a pattern that says which cells are sizes.
"""

from collections.abc import Sequence
from dataclasses import replace

from studies.common.finding_keys import OWN_PREFIX, head_of
from studies.common.labels import label
from studies.config.cells import CellConfig, Expander
from studies.config.draft import Draft
from studies.config.effects import NoEffect
from studies.config.overrides import Overrides, single
from studies.config.rules import given_entries
from studies.config.study import PartSpec
from studies.config.sweep import Sweep
from studies.experiments.changepoint import Power


def is_power(expander: Expander) -> bool:
    """Tell whether a part's experiment is a power study."""
    return isinstance(expander.target, type) and issubclass(expander.target, Power)


def with_null_as_parameter(overrides: Overrides) -> Overrides:
    """Gather `study.null` and `null.c=0` into the one key `null`, which a power experiment takes."""
    of_null = {key.removeprefix(OWN_PREFIX): values for key, values in overrides.items() if head_of(key) == "null"}
    others = {key: values for key, values in overrides.items() if head_of(key) != "null"}
    entries = given_entries("null", of_null)
    if not entries:
        return others | of_null
    earlier = single(of_null, "null") if "null" in of_null else None
    if isinstance(earlier, dict):
        entries = earlier | entries
    return others | {"null": [entries]}


def with_null_placed(spec: PartSpec, expander: Expander, draft: Draft) -> PartSpec:
    """Make a file's `null` a setting if a parameter takes it, and otherwise a pattern. The file may write either."""
    null = spec.settings.get("null") if spec.null is None else spec.null
    if null is None:
        return spec
    settings = {key: value for key, value in spec.settings.items() if key != "null"}
    if draft.is_shipped:
        if not _is_studys_own_model(spec, draft.overrides):
            null = None
        return replace(spec, settings=settings, null=null)
    is_for_another_part = any(map(is_power, draft.expanders)) and not is_power(expander)
    if draft.is_parameter("null") and not is_for_another_part:
        return replace(spec, settings=settings | {"null": null}, null=None)
    return replace(spec, settings=settings, null=null)


def _is_studys_own_model(spec: PartSpec, overrides: Overrides) -> bool:
    """Tell whether a built-in study is run with its own experiment and processes.

    Only for those is its null hypothesis known to hold.
    """
    of_study: set[str] = set()
    given: set[str] = set()
    for key in ("process", "model"):
        of_study.update(map(label, spec.axes.get(key, [])))
        of_study.add(label(spec.settings.get(key)))
        given.update(map(label, overrides.get(key, [])))
    return "experiment" not in overrides and given <= of_study


def require_test_for_null(study: str, parts: Sequence[tuple[Sweep, list[CellConfig]]]) -> None:
    """Refuse `null` if no part that has it gives a rejection rate. A user's function may give one under any name."""
    declared = [cells[0].experiment.criteria for sweep, cells in parts if cells and sweep.rules.null]
    if declared and all(criteria and "rejection_rate" not in criteria for criteria in declared):
        raise NoEffect("null", f"null says which rejection rates are sizes, so it has no effect on {study}.")

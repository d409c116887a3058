"""The rolling-origin comparison on the user's series: a study whose replications are the forecast origins."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sim.checks import InputError, UnsuitableSize
from studies.commands.applied.costs import affordable
from studies.config.catalog import Catalog
from studies.config.effects import NoEffect
from studies.config.overrides import Overrides
from studies.engine.plan import Plan, make_plan


def evaluation_plan(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Plan:
    """Plan the comparison. A default that the series is too short or too long for is left out, with a note."""
    notes: list[str] = []
    try:
        plan = make_plan("evaluate", overrides, config_dirs, "command")
    except InputError as refusal:
        kept = {}
        for axis in ("method", "predictor"):
            if axis not in overrides:
                kept[axis] = _suitable_defaults(axis, overrides, config_dirs, notes)
        if not notes or not all(kept.values()):
            raise
        try:
            plan = make_plan("evaluate", overrides | kept, config_dirs, "command")
        except NoEffect:
            raise refusal from None
    plan = replace(plan, design=replace(plan.design, notes=plan.design.notes + notes))
    if "method" in overrides and "predictor" in overrides:  # what the user has named is run at any cost
        return plan
    return affordable(plan)


def _suitable_defaults(
    axis: str, overrides: Overrides, config_dirs: Sequence[str | Path], notes: list[str]
) -> list[str]:
    """Return the default values of an axis that suit the size of the series, and add a note for each of the others.

    Each is tried with the least demanding partner. Any other fault, such as a bad key, is raised.
    """
    partner = {"predictor": ["last"]} if axis == "method" else {"method": ["aue"]}
    kept = []
    for name in Catalog().option("command", "evaluate")["axes"][axis]:
        try:
            with suppress(NoEffect):  # the key may be meant for another
                make_plan("evaluate", partner | overrides | {axis: [name]}, config_dirs, "command")
            kept.append(name)
        except UnsuitableSize as error:
            notes.append(f"{axis}={name} is left out. {error}")
    return kept

"""The rolling-origin comparison on the user's series: a study whose replications are the forecast origins."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sim.checks import InputError
from studies.config.catalog import Catalog
from studies.config.effects import NoEffect
from studies.config.overrides import Overrides
from studies.engine.plan import Plan, make_plan


def evaluation_plan(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Plan:
    """A default method that the series is too short for is left out, with a note."""
    try:
        return make_plan("evaluate", overrides, config_dirs, "command")
    except InputError as error:
        if "method" in overrides:
            raise
        refusal = error
    methods, notes = [], []
    for method in Catalog().option("command", "evaluate")["axes"]["method"]:
        try:
            with suppress(NoEffect):  # the key may be meant for another method
                make_plan("evaluate", overrides | {"method": [method]}, config_dirs, "command")
            methods.append(method)
        except InputError as error:
            notes.append(f"method={method} is left out. {error}")
    if methods and notes:
        with suppress(NoEffect):
            plan = make_plan("evaluate", overrides | {"method": methods}, config_dirs, "command")
            return replace(plan, design=replace(plan.design, notes=plan.design.notes + notes))
    raise refusal

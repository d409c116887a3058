"""Choosing the audit's parts from the keys, and running them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim import BandMethod, BinarySegmentation, ChangePointTest, SeededSegmentation
from sim.calls import offers
from sim.checks import InputError, require_choice
from sim.protocols import ErrorBootstrap
from sim.traits import traits_of
from studies.commands.audit.claims import CLAIMS, PART_OF_A_TEST, WIDE_PARTS, judged
from studies.commands.audit.result import Audit
from studies.commands.study.running import run_plan
from studies.common.imports import locate
from studies.common.labels import is_plain, label
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, as_command, flat
from studies.config.partners import usual_predictor
from studies.engine.plan import make_plan


def run_audit(overrides: Overrides, config_dirs: Sequence[str | Path], progress: bool) -> Audit:
    """Run the parts of the audit that the keys select, judge their claims and write the files."""
    all_claims = list(dict.fromkeys(claim.name for claims in CLAIMS.values() for claim in claims))
    claims = flat(overrides.get("claim", all_claims))
    for claim in claims:
        require_choice("claim", claim, all_claims)
    keys = {key: values for key, values in overrides.items() if key != "claim"}
    parts = keys.get("part") or _parts_for(keys, Catalog(config_dirs))
    for part in parts:
        require_choice("part", part, CLAIMS)
    keys["part"] = []
    for part in parts:
        if any(claim.name in claims for claim in CLAIMS[part]):
            keys["part"].append(part)
    if not keys["part"]:
        raise InputError(f"This predictor or method makes no claim={label(claims[0])}. Leave claim out.")
    if "bands" in keys["part"] and "method" in keys and "predictor" not in keys:
        keys["predictor"] = [usual_predictor(keys["method"][0])]

    plan = make_plan("audit", keys, config_dirs, "command")
    command = ""  # no command line can repeat a call with Python objects
    if is_plain(list(overrides.values()), declared=True):
        command = as_command(["audit"], overrides, config_dirs)
    request = replace(plan.design.requests[0], command=command)
    design = replace(plan.design, requests=[request])
    results = run_plan(replace(plan, design=design), progress, has_figures=False)
    has_defaults = not overrides.keys() & {"predictor", "method"}
    frame = judged(plan, results.summary(), claims, has_defaults)
    audit = Audit(frame, results, command)
    audit._write()
    return audit


def _parts_for(keys: Overrides, catalog: Catalog) -> list[str]:
    """Choose all parts if no predictor or method is given, and else those in which these make a claim."""
    if "method" in keys:
        parts = _parts_of_methods(keys, catalog)
    elif "predictor" in keys:
        parts = ["bands", "grids"]
    else:
        return list(CLAIMS)
    if "dynamics" in keys or "process" in keys:  # the series are chosen already, so further parts would repeat them
        return parts
    return parts + [wide for part in parts for wide in WIDE_PARTS.get(part, ())]


def _parts_of_methods(keys: Overrides, catalog: Catalog) -> list[str]:
    """Return the parts of the audit in which all of the given methods make a claim."""
    by_method = [_parts_of(method, catalog) for method in keys["method"]]
    shared = [part for part in CLAIMS if all(part in parts for parts in by_method)]
    if "predictor" in keys:
        shared = [part for part in shared if CLAIMS[part][0].name == "band"]
    if not shared:
        raise InputError("Band methods and tests are audited apart, and only a band method takes a predictor.")
    return shared


def _parts_of(method: Any, catalog: Catalog) -> set[str]:
    """Return the parts of the audit in which a method makes a claim."""
    parts = set()
    for kind in _classes(method, catalog):
        if offers(kind, BandMethod):
            parts |= {"bands", "grids"}
            if offers(kind, ErrorBootstrap):
                parts.add("adjusted")
        if offers(kind, ChangePointTest):
            parts.add(PART_OF_A_TEST[traits_of(kind).valid_under])
        its_class = kind if isinstance(kind, type) else type(kind)
        if issubclass(its_class, SeededSegmentation | BinarySegmentation):
            parts.add("changes")
    if not parts:
        raise InputError(f"method={label(method)} has neither a method `bands` nor a method `test`.")
    return parts


def _classes(method: Any, catalog: Catalog) -> list[Any]:
    """Return the classes or the object that a value of `method` stands for. `sieve` is a band method and a test."""
    if isinstance(method, dict):
        return [locate(method["_target_"], "method")]
    if not isinstance(method, str):
        return [method]
    groups = ("method", "method/changepoint")
    require_choice("method", method, [name for group in groups for name in catalog.names(group)])
    options = [catalog.option(group, method) for group in groups if method in catalog.names(group)]
    return [locate(str(option.get("_target_")), f"method/{method}.yaml") for option in options]

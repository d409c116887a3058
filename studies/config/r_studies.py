"""The ways to name an R function as a study's experiment: `sim.R:replicate`, `package::name`, or an `RFunction`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.checks import InputError, suggest
from studies.common.files import relative_path
from studies.common.imports import locate
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides
from studies.rivals.function import RFunction

_IN_FILE = re.compile(r"(?P<source>.+\.[Rr])(?::(?P<function>[^:/\\]+))?")
_IN_PACKAGE = re.compile(r"(?P<package>[A-Za-z][\w.]*)::(?P<function>[^:/\\]+)")
_SETTINGS = ("function", "source", "package", "arguments", "transpose")


def names_r_function(experiment: Any) -> bool:
    """Whether this text has the form of an R function's name. `module.R` without a file is left to Python."""
    if not isinstance(experiment, str):
        return False
    in_file = _IN_FILE.fullmatch(experiment)
    return bool(_IN_PACKAGE.fullmatch(experiment) or (in_file and in_file["function"]))


def r_function_of(experiment: Any, catalog: Catalog, where: str) -> RFunction | None:
    """Return the R function that a study's `experiment` stands for, or None if it is something else."""
    if isinstance(experiment, RFunction):
        return experiment
    if isinstance(experiment, Mapping):
        settings = _declared_settings(experiment, where)
    elif isinstance(experiment, str):
        match = _IN_PACKAGE.fullmatch(experiment) or _IN_FILE.fullmatch(experiment)
        if match is None:
            return None
        settings = match.groupdict()
    else:
        return None
    if isinstance(settings.get("source"), str):
        settings["source"] = catalog.lab_file(settings["source"])
    if settings.get("function") is not None:
        return RFunction(**settings)
    if isinstance(experiment, str) and not Path(settings["source"]).is_file():
        return None  # It is the import path of a Python function or class called R.
    raise InputError(f"{where} must name the R function of one replication, as in FILE.R:FUNCTION.")


def name_of(function: RFunction) -> str:
    """Write an R function as a command line names it."""
    if function.source is None:
        return f"{function.package}::{function.function}"
    return f"{relative_path(Path(function.source).expanduser(), Path.cwd())}:{function.function}"


def with_r_function_named(study: Any, overrides: Overrides) -> tuple[Any, Overrides]:
    """Replace an `RFunction` that is given as the study by its name, so that a command can repeat the run."""
    if not isinstance(study, RFunction):
        return study, overrides
    name = name_of(study)
    has_further_settings = study.arguments or study.transpose or (study.source and study.package)
    if names_r_function(name) and not has_further_settings:
        return name, overrides
    declared: dict[str, Any] = {"_target_": "ftslab.RFunction"}
    for setting in _SETTINGS:
        if value := getattr(study, setting):
            declared[setting] = dict(value) if setting == "arguments" else value
    if study.source is not None:
        declared["source"] = name.rpartition(":")[0]
    named_study = name if names_r_function(name) else study
    return named_study, {"experiment": [declared], **overrides}


def _declared_settings(declared: Mapping[str, Any], where: str) -> dict[str, Any]:
    """Check an experiment that is given as a config, and return the arguments of its `RFunction`."""
    target = declared.get("_target_")
    if not isinstance(target, str) or locate(target, where) is not RFunction:
        raise InputError(f"In {where}, experiment must be a name, an import path, or have _target_: ftslab.RFunction.")
    for name in declared:
        if name not in ("_target_", *_SETTINGS):
            raise InputError(f"In {where}, the experiment has the unknown setting {name}. {suggest(name, _SETTINGS)}")
    return {name: value for name, value in declared.items() if name != "_target_"}

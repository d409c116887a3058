"""Read a study's YAML file into one checked specification for each of its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sim.checks import InputError, suggest
from studies.common.finding_keys import FINDING_KEYS, finding_value
from studies.common.labels import label
from studies.common.table_style import STYLE_KEYS, Style
from studies.config.grammar import is_numeric_sweep, read_values, with_ratios


@dataclass(frozen=True)
class PartSpec:
    """The keys of a study file, for one of its parts. docs/studies.md explains them."""

    name: str = "table"
    title: str = ""
    experiment: Any = "rolling_origin"
    paper: str = ""
    reading: str = "printed"
    reps: int = 100
    settings: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    receivers: dict[str, list[str]] = field(default_factory=dict)
    presets: dict[str, dict[Any, dict[str, Any]]] = field(default_factory=dict)
    derived: dict[str, Any] = field(default_factory=dict)
    exclude: Any = None
    null: Any = None
    measures: dict[str, Any] = field(default_factory=dict)
    criteria: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    figures: list[Any] = field(default_factory=list)
    baseline: Any = None
    plot: dict[str, Any] = field(default_factory=dict)
    claims: dict[str, Any] = field(default_factory=dict)
    choose: dict[str, Any] = field(default_factory=dict)
    estimand: dict[str, Any] = field(default_factory=dict)
    style: dict[str, Any] = field(default_factory=dict)


def part_specs(config: Mapping[str, Any], where: str) -> list[PartSpec]:
    """Read the parts of a study. Each entry of `parts` replaces some of the study's keys, and adds to its settings."""
    common = {key: value for key, value in config.items() if key not in ("parts", "published")}
    parts = config.get("parts") or {"table": {}}
    if not isinstance(parts, dict) or not all(isinstance(part, dict) for part in parts.values()):
        raise InputError(f"In {where}, parts must be names, each with keys and values.")
    for keys in (common, *parts.values()):
        _check_keys(keys, where)

    specs = []
    for name, part in parts.items():
        settings = common.get("settings", {}) | part.get("settings", {})
        try:
            specs.append(_part_spec(common | part | {"name": name, "settings": settings}))
        except InputError as error:
            raise InputError(f"In {where}, {error}") from None
    return specs


def _part_spec(keys: dict[str, Any]) -> PartSpec:
    """Make the specification of one part from its keys, with fractions read as numbers."""
    style = {key: keys.pop(key) for key in list(keys) if key in STYLE_KEYS}
    Style(**style)  # refuses a bad value
    for key in keys.keys() & {"settings", "presets", "exclude", "null", *FINDING_KEYS}:
        keys[key] = with_ratios(keys[key])
    for key in keys.keys() & FINDING_KEYS:
        keys[key] = finding_value(key, keys[key])
    keys["axes"] = {axis: _axis_values(axis, values) for axis, values in keys.get("axes", {}).items()}
    keys["receivers"] = {axis: _as_list(kinds) for axis, kinds in keys.get("receivers", {}).items()}
    return PartSpec(**keys, style=style)


def _axis_values(axis: str, given: Any) -> list[Any]:
    """Read an axis: a YAML list, a sweep as on the command line, or a single value."""
    if given == []:
        raise InputError(f"the axis {axis} has no values.")
    if is_numeric_sweep(given) or (isinstance(given, str) and "," in given):
        return read_values(axis, given)
    values: list[Any] = with_ratios(_as_list(given))
    return values


def _as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def _check_keys(keys: Mapping[str, Any], where: str) -> None:
    """Refuse an unknown key of a study's file, and a value that does not have the form that its key takes."""
    defaults = {key: value for key, value in vars(PartSpec()).items() if key != "style"}
    defaults |= dict.fromkeys(STYLE_KEYS)
    for key, value in keys.items():
        if key not in defaults:
            raise InputError(f"{where} has the unknown key {key}. {suggest(key, [*defaults, 'published', 'parts'])}")
        if key in FINDING_KEYS:
            continue  # `finding_value` checks these
        if isinstance(defaults[key], list) and not isinstance(value, list):
            raise InputError(f"In {where}, {key} must be a list.")
        if isinstance(defaults[key], dict) and not isinstance(value, dict):
            raise InputError(f"In {where}, {key} must be keys with values.")
    if not isinstance(keys.get("paper"), str | None):
        raise InputError(f"In {where}, paper must be one name, not {label(keys['paper'])}.")
    for section in ("settings", "axes", "derived", "presets"):
        _require_text_keys(keys.get(section, {}), section, where)
    for key, options in keys.get("presets", {}).items():
        _check_presets(key, options, where)


def _check_presets(key: str, options: Any, where: str) -> None:
    """Refuse presets that are not a mapping from the values of `key` to settings."""
    if not isinstance(options, dict) or not all(isinstance(preset, dict) for preset in options.values()):
        example = "{small: {n: 50}, usual: {}}"
        raise InputError(f"In {where}, presets.{key} must be values with their settings, such as {example}.")
    for preset in options.values():
        _require_text_keys(preset, f"presets.{key}", where)


def _require_text_keys(values: Mapping[Any, Any], section: str, where: str) -> None:
    """Refuse a key that YAML has read as a number or a Boolean."""
    for key in values:
        if not isinstance(key, str):
            raise InputError(
                f"In {where}, {section} has the key {label(key)}, which is no name. YAML reads on, off, yes and no as "
                "true or false, so put such a name in quotes."
            )

"""The keys that say what to conclude from a study's records. None of them changes a replication.

Study files, `run` and `report` all read them through this module. It checks their form, and `studies.findings.keys`
checks what they say.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from sim.checks import InputError, listed, suggest
from studies.common.labels import NOT_APPLICABLE, as_data, axis_label

OWN_PREFIX = "study."  # always reaches ftslab's key, also where a user's parameter has the same name
PLOT_WORDS = ("name", "criterion", "x", "series", "panels")
METHOD_AXES = ("method", "predictor", "estimator")
_EXAMPLES = {
    "claims": "{covers:{criterion:coverage_uniform,at_least:0.77}}",
    "choose": "{criterion:interval_score,over:[m,p]}",
    "estimand": "{estimate:b,se:se,truth:0.5}",
    "plot": "{name:heat,x:p,series:m}",
}
FINDING_KEYS = frozenset(_EXAMPLES)


def head_of(key: str) -> str:
    """Return the first word of a dotted key, such as `choose` for `choose.over` and for `study.choose.over`."""
    return key.removeprefix(OWN_PREFIX).partition(".")[0]


def nested(name: str, current: Any, keys: Mapping[str, Any]) -> Any:
    """Apply to the `current` value of the key `name` those of the `keys` that belong to it.

    `choose={...}` replaces the whole value, and `choose.over=...` then replaces one entry.
    """
    paths = {}
    for key, value in keys.items():
        if head_of(key) == name:
            _, *inner_words = key.removeprefix(OWN_PREFIX).split(".")
            paths[tuple(inner_words)] = value
    for path in sorted(paths, key=len):
        current = _with_entry(current, path, paths[path])
    return current


def _with_entry(mapping: Any, path: Sequence[str], value: Any) -> Any:
    """Return a copy of nested dicts with the value at this path. The empty path replaces the whole."""
    if not path:
        return value
    entries = dict(mapping) if isinstance(mapping, Mapping) else {}
    entries[path[0]] = _with_entry(entries.get(path[0]), path[1:], value)
    return entries


def finding_value(name: str, value: Any) -> dict[str, Any]:
    """Check the form of one of the `FINDING_KEYS`, and return it as plain data. An entry set to null is removed."""
    if value is None:
        return {}
    if name == "plot" and isinstance(value, str):
        return {"name": value}
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be keys with values, such as {name}={_EXAMPLES[name]}.")
    entries = {word: entry for word, entry in as_data(value).items() if entry is not None}
    for word, entry in entries.items():
        if name == "plot" and word not in PLOT_WORDS:
            raise InputError(f"plot has no key {word}. {suggest(word, PLOT_WORDS)}")
        if name == "claims" and not isinstance(entry, dict):
            raise InputError(f"claims must be names, each with keys and values, such as claims={_EXAMPLES[name]}.")
    return entries


def baseline_levels(baseline: Any, levels: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Find the axes that a baseline refers to. The result is empty if the `levels` do not have all its values.

    `baseline` is a value, a mapping of axes to values, `AXIS=VALUE` pairs, or a list of values or pairs. A value
    without an axis is looked for among the methods first. Only an axis with several values can have a baseline.
    """
    swept = {axis: texts for axis, texts in levels.items() if len(set(texts) - {NOT_APPLICABLE}) > 1}
    methods_first = [axis for axis in METHOD_AXES if axis in swept]
    methods_first += [axis for axis in swept if axis not in METHOD_AXES]
    chosen: dict[str, str] = {}
    for named_axis, text in _baseline_pairs(baseline, swept):
        axes = [axis for axis in methods_first if named_axis in (None, axis) and text in swept[axis]]
        if not axes or axes[0] in chosen:
            return {}
        chosen[axes[0]] = text
    return chosen


def _baseline_pairs(baseline: Any, levels: Mapping[str, Sequence[str]]) -> list[tuple[str | None, str]]:
    """Read a baseline as pairs of an axis and a value. The axis is None where the user has not named it."""
    if any(axis_label(baseline) in texts for texts in levels.values()):
        return [(None, axis_label(baseline))]
    if isinstance(baseline, Mapping):
        return [(str(axis), axis_label(value)) for axis, value in baseline.items()]
    pairs: list[tuple[str | None, str]] = []
    for member in listed(baseline):
        for word in re.split(r",\s*(?=[\w.]+=)", axis_label(member)):  # only a comma before AXIS= separates
            axis, equals, text = word.partition("=")
            if equals:
                pairs.append((axis.strip(), text.strip()))
            else:
                pairs.append((None, word))
    return pairs


def baseline_fields(chosen: Mapping[str, str]) -> dict[str, Any]:
    """Arrange the baselines of several axes as the fields of a stored part."""
    further = dict(chosen)
    compared = next(iter(further), None)
    baseline = None if compared is None else further.pop(compared)
    return {"compared": compared, "baseline": baseline, "further_baselines": further}

"""Give a design another layout, baseline or findings. Its cells stay as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sim.checks import InputError, listed, require_choice, suggest
from studies.common.finding_keys import FINDING_KEYS, baseline_fields, baseline_levels, finding_value, head_of, nested
from studies.common.labels import label
from studies.common.plot_request import PlotRequest
from studies.common.table_style import STYLE_KEYS, TABLE_WORDS, Style
from studies.store.design import Design, Part
from studies.store.plot_checks import require_valid_plot

_NESTED_KEYS = FINDING_KEYS | {"baseline"}


def restyled(design: Design, keys: Mapping[str, Any]) -> Design:
    """Apply the keys that need no new replication: the words of a table, `baseline` and the keys of the findings.

    A name that a part has no axis for is passed over there. `series` is the axis that the results of a panel gain.
    """
    for key in keys:
        if key not in TABLE_WORDS and head_of(key) not in _NESTED_KEYS:
            raise InputError(f"A table has no key {key}. {suggest(key, TABLE_WORDS | _NESTED_KEYS)}")
    axes = {"reading", "series", *(axis for part in design.parts for axis in part.axes)}
    placed = _placed_axes(keys, axes | {"criterion"})
    if keys.get("over") is not None:
        for axis in listed(keys["over"]):
            require_choice("over", axis, axes)

    parts = []
    for part in design.parts:
        part = _with_style(part, keys)
        part = _with_places(part, placed)
        parts.append(_with_findings(part, keys))
    design = replace(design, parts=parts)
    baseline = nested("baseline", None, keys)
    if baseline is not None:
        design = _with_baseline(design, baseline)
    plot_words = finding_value("plot", nested("plot", None, keys))
    require_valid_plot(design, PlotRequest.from_words(plot_words), axes)
    return design


def _placed_axes(keys: Mapping[str, Any], names: set[str]) -> dict[str, list[str]]:
    """Read and check the keys `rows` and `columns`."""
    placed = {side: [str(name) for name in listed(keys[side])] for side in ("rows", "columns") if side in keys}
    seen = set()
    for side, chosen in placed.items():
        for name in chosen:
            require_choice(side, name, names)
            if name in seen:
                raise InputError(f"{name} is placed twice. Give it once, in rows or in columns.")
            seen.add(name)
    return placed


def _with_style(part: Part, keys: Mapping[str, Any]) -> Part:
    """Apply the keys of a journal's table, and `criteria`."""
    style = part.style | {key: keys[key] for key in keys if key in STYLE_KEYS}
    Style(**style)  # refuses a bad value
    criteria = [str(name) for name in listed(keys.get("criteria", part.criteria))]
    return replace(part, style=style, criteria=criteria)


def _with_places(part: Part, placed: Mapping[str, Sequence[str]]) -> Part:
    """Put the axes where they were placed. The others become outer rows, or the columns if only rows were given."""
    if not placed:
        return part
    known = [*part.axes, "criterion", "reading", "series"]
    rows = [name for name in placed.get("rows", []) if name in known]
    columns = [name for name in placed.get("columns", []) if name in known]
    needed = dict.fromkeys([*part.rows, *part.columns, *part.axes, "criterion"])
    others = [name for name in needed if name not in rows + columns]
    if "columns" in placed:
        return replace(part, rows=[*others, *rows], columns=columns)
    return replace(part, rows=rows, columns=others)


def _with_findings(part: Part, keys: Mapping[str, Any]) -> Part:
    """Apply the keys `plot`, `claims`, `choose` and `estimand`, whole or entry by entry."""
    given = FINDING_KEYS & set(map(head_of, keys))
    changes: dict[str, Any] = {name: finding_value(name, nested(name, getattr(part, name), keys)) for name in given}
    return replace(part, **changes)


def _with_baseline(design: Design, baseline: Any) -> Design:
    """Set the baseline in every part that has its values. There must be such a part."""
    chosen = {}
    for part in design.parts:
        levels = {axis: design.levels(part, axis) for axis in part.axes}
        chosen[part.name] = baseline_levels(baseline, levels)
    if not any(chosen.values()):
        raise InputError(
            f"baseline={label(baseline)} must be one of several values of an axis other than reading. For several "
            "axes give one value of each, as in baseline={method:sieve,m:2}."
        )
    parts = []
    for part in design.parts:
        if chosen[part.name]:
            part = replace(part, **baseline_fields(chosen[part.name]))
        parts.append(part)
    return replace(design, parts=parts)

"""A design whose tables are laid out anew. Its cells stay as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sim.checks import InputError, listed, require_choice, suggest
from studies.common.table_style import STYLE_KEYS, TABLE_WORDS, Style
from studies.store.design import Design, Part


def restyled(design: Design, keys: Mapping[str, Any]) -> Design:
    """`keys` are the words of a table. A name that a part has no axis for is passed over there.

    `series` is the axis that the results of a panel gain.
    """
    for key in keys:
        if key not in TABLE_WORDS:
            raise InputError(f"A table has no key {key}. {suggest(key, TABLE_WORDS)}")
    names = {"criterion", "reading", "series", *(axis for part in design.parts for axis in part.axes)}
    placed = {side: [str(name) for name in listed(keys[side])] for side in ("rows", "columns") if side in keys}
    for side, chosen in placed.items():
        for name in chosen:
            require_choice(side, name, names)
    everywhere = [name for chosen in placed.values() for name in chosen]
    if twice := [name for name in everywhere if everywhere.count(name) > 1]:
        raise InputError(f"{twice[0]} is placed twice. Give it once, in rows or in columns.")
    if keys.get("over") is not None:
        require_choice("over", keys["over"], names - {"criterion"})
    return replace(design, parts=[_part(part, placed, keys) for part in design.parts])


def _part(part: Part, placed: Mapping[str, Sequence[str]], keys: Mapping[str, Any]) -> Part:
    style = part.style | {key: keys[key] for key in keys if key in STYLE_KEYS}
    Style(**style)
    part = replace(part, style=style)
    if "criteria" in keys:
        part = replace(part, criteria=[str(name) for name in listed(keys["criteria"])])
    if not placed:
        return part
    own = [*part.axes, "criterion", "reading", "series"]
    rows = [name for name in placed.get("rows", []) if name in own]
    columns = [name for name in placed.get("columns", []) if name in own]
    rest = [name for name in dict.fromkeys([*part.rows, *part.columns, *own[:-2]]) if name not in rows + columns]
    if "columns" in placed:
        return replace(part, rows=[*rest, *rows], columns=columns)
    return replace(part, rows=rows, columns=rest)

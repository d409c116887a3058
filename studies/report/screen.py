"""One screen of a result: the conclusion, the warnings, a table, and as many notes as there is room for."""

import re
from collections.abc import Sequence

from studies.report.tables import wrapped

LINES = 36
_FEWEST_TABLE_LINES = 12
_WARNING = re.compile(r"(?:[^:\n]{1,60}: )?Warning: |This table is partial|\d+ (?:failed|cells failed)")


def is_warning(note: str) -> bool:
    return bool(_WARNING.match(note))


def screenful(conclusion: Sequence[str], table: str, notes: Sequence[str], page: str, lines: int = LINES) -> str:
    """The `notes` come in the order of their weight. A warning is never left out; the `page` has all that is."""
    rest = [note for note in notes if note not in conclusion]
    warnings = [f"! {note}" for note in rest if is_warning(note)]
    rest = [note for note in rest if not is_warning(note)]
    blocks = [wrapped(conclusion), wrapped(warnings)]
    room = lines - sum(_height(block) + 1 for block in blocks if block)
    blocks.append(_shortened(table, max(room - min(_height(wrapped(rest)), 8) - 2, _FEWEST_TABLE_LINES), page))
    room -= _height(blocks[-1]) + 1
    count = len(rest)
    while count and _height(wrapped(rest[:count])) > room - (count < len(rest)):
        count -= 1
    more = [f"{len(rest) - count} more {'note is' if len(rest) - count == 1 else 'notes are'} in {page}."]
    blocks.append(wrapped([*rest[:count], *more * (count < len(rest))]))
    return "\n\n".join(filter(None, blocks))


def _shortened(table: str, room: int, page: str) -> str:
    """At the end of a block of rows, where there is one."""
    rows = table.splitlines()
    if len(rows) <= room:
        return table
    breaks = [at for at in range(room // 2, room) if not rows[at] and len(rows[at - 2]) and rows[at - 3]]
    end = max(breaks, default=room - 1)
    return "\n".join([*rows[:end], f"({len(rows) - end} more lines are in {page}.)"])


def _height(text: str) -> int:
    return len(text.splitlines())

"""One screen of a result: the conclusion, the warnings, a table, and as many notes as there is room for."""

from collections.abc import Sequence

from studies.common.notes import of_kind
from studies.report.tables import wrapped

LINES = 36  # of one screen
_FEWEST_TABLE_LINES = 12
_LINES_KEPT_FOR_NOTES = 8


def warnings_and_rest(conclusion: Sequence[str], notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """Split the notes that the conclusion does not hold into those that must be seen, and all others."""
    remaining = [note for note in notes if note not in conclusion]
    return list(of_kind(remaining, "warning", "partial")), list(of_kind(remaining, "finding", "remark"))


def screenful(conclusion: Sequence[str], table: str, notes: Sequence[str], page: str, lines: int = LINES) -> str:
    """Arrange a result in about so many `lines`.

    The `notes` come in the order of their importance, and the last ones are left out first. A warning is never left
    out. `page` names the place where the reader finds what was left out.
    """
    warnings, rest = warnings_and_rest(conclusion, notes)
    blocks = [wrapped(conclusion), wrapped([f"! {note}" for note in warnings])]
    room = lines - sum(_height(block) + 1 for block in blocks if block)
    room_for_notes = min(_height(wrapped(rest)), _LINES_KEPT_FOR_NOTES)
    room_for_table = max(room - room_for_notes - 2, _FEWEST_TABLE_LINES)
    shown_table = _shortened(table, room_for_table, page)
    room -= _height(shown_table) + 1
    return "\n\n".join(filter(None, [*blocks, shown_table, _first_notes(rest, room, page)]))


def _first_notes(notes: Sequence[str], room: int, page: str) -> str:
    """Write as many notes as fit, and say how many are left out."""
    if not notes or _height(wrapped(notes)) <= room:
        return wrapped(notes)
    count = len(notes) - 1
    while count and _height(wrapped(notes[:count])) >= room:
        count -= 1
    left_out = len(notes) - count
    more = "1 more note is" if left_out == 1 else f"{left_out} more notes are"
    return wrapped([*notes[:count], f"{more} in {page}."])


def _shortened(table: str, room: int, page: str) -> str:
    """Cut the text of tables to `room` lines, if possible at the blank line after a block of rows."""
    rows = table.splitlines()
    if len(rows) <= room:
        return table
    # A blank line ends a block if there is text two and three lines above it. That after a short title has none.
    ends_of_blocks = [at for at in range(room // 2, room) if not rows[at] and rows[at - 2] and rows[at - 3]]
    end = max(ends_of_blocks, default=room - 1)
    return "\n".join([*rows[:end], f"({len(rows) - end} more lines are in {page}.)"])


def _height(text: str) -> int:
    return len(text.splitlines())

"""A sentence for the reader of a result, with the kind that decides where it is shown."""

from collections.abc import Iterable
from typing import Literal, Self, TypeAlias, get_args

from sim.checks import require_choice

NoteKind: TypeAlias = Literal["finding", "warning", "partial", "remark"]


class Note(str):
    """A sentence that accompanies a result. It is a string, and also says what kind of sentence it is.

    The kind, and never the wording, decides where the terminal and the page show it. A plain string, such as one from a
    component's method `notes`, counts as a remark.

    Parameters
    ----------
    text : str
        The sentence.
    kind : {"finding", "warning", "partial", "remark"}, default "remark"
        A `finding` is a conclusion, and comes before the table. A `warning` says that a number may mislead, and is
        never left out for lack of room. `partial` says that replications are still missing. A `remark` is anything
        else.

    Examples
    --------
    >>> import ftslab
    >>> note = ftslab.Note("The bands assume a stationary series.", "warning")
    >>> note.kind, note.startswith("The bands")
    ('warning', True)
    """

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = "remark") -> Self:
        require_choice("kind", kind, get_args(NoteKind))
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def as_note(text: str) -> Note:
    """Return a `Note` as it is, and a plain string as a remark."""
    if isinstance(text, Note):
        return text
    return Note(text)


def of_kind(notes: Iterable[str], *kinds: NoteKind) -> list[Note]:
    """Select the notes of these kinds, in their order."""
    return [note for note in map(as_note, notes) if note.kind in kinds]


def as_warning(text: str) -> Note:
    """Return a warning that also says in words that it is one, for places that show no kinds, such as a list."""
    return Note(f"Warning: {text}", "warning")

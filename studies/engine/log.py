"""What a run has done, for its notes and for run.json."""

from dataclasses import dataclass, field

from studies.common.notes import Note, NoteKind
from studies.store.design import Design


@dataclass
class RunLog:
    """The account of one run.

    `design` has each cell's final number of replications. Until a run `has_begun`, it has stored nothing. `computed`
    counts new replications, once for each cell. `modules` are the packages that the workers have imported.
    """

    design: Design
    has_begun: bool = False
    computed: int = 0
    worker_seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    modules: set[str] = field(default_factory=set)

    def note(self, text: str, kind: NoteKind = "remark") -> None:
        """Add a note for the reader of the results."""
        self.notes.append(Note(text, kind))

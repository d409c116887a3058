"""The record of how a table was read."""

from dataclasses import dataclass, field


@dataclass
class ReadLog:
    """Collects what the reader concludes about a table, and what it does to the data.

    Attributes
    ----------
    conclusions
        The conclusion on each topic, such as the header or the dates, with its evidence. `ftslab read` prints them.
    remarks
        Sentences on everything that was changed or left out. Every command prints them.
    """

    conclusions: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def conclude(self, topic: str, conclusion: str) -> None:
        """Record the conclusion on a topic, in place of any earlier one."""
        self.conclusions[topic] = conclusion

    def remark(self, text: str) -> None:
        """Record that something was changed or left out."""
        self.remarks.append(text)

    def copy(self) -> "ReadLog":
        return ReadLog(self.conclusions.copy(), self.remarks.copy())

"""The record of how a table was read."""

from dataclasses import dataclass, field


@dataclass
class ReadLog:
    """Collects what the reader concludes about a table, and what it does to the data.

    Attributes
    ----------
    findings
        The conclusion on each topic, such as the header or the dates, with its evidence. `ftslab read` prints them.
    remarks
        Sentences on everything that was changed or left out. Every command prints them.
    """

    findings: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def conclude(self, topic: str, conclusion: str) -> None:
        self.findings[topic] = conclusion

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def copy(self) -> "ReadLog":
        return ReadLog(self.findings.copy(), self.remarks.copy())

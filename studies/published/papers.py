"""The values printed in the four papers. They are read only to compare with."""

import csv
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

PAPERS = {
    "bands": "Paparoditis and Shang",
    "regions": "Zhu and Politis",
    "cusum": "Paparoditis, Wegner and Wendler",
    "arh": "Álvarez-Liébana",
}
FITTED = {"arh_table4"}  # the studies on whose published values constants were chosen, here c1 and c2


@dataclass(frozen=True)
class PublishedCell:
    """One published value.

    Attributes
    ----------
    text
        The value with its printed digits.
    reps
        The number of replications behind it, or None for a value that is known from theory.
    note
        A remark on the value, which may be empty.
    in_table
        False for a figure that is quoted in the prose.
    """

    text: str
    reps: int | None
    note: str
    in_table: bool

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def rounding(self) -> float:
        """The unit of the last printed digit. A value from theory is taken as exact."""
        if not self.reps:
            return 0.0
        exponent = Decimal(self.text).as_tuple().exponent
        return 10.0 ** int(exponent)


def from_percent(text: str) -> str:
    """Turn a number in percent into a share with the same printed digits, such as 5.10 into 0.0510."""
    return f"{Decimal(text).scaleb(-2):f}"


@cache
def published_cells(study: str) -> dict[str, PublishedCell]:
    """Return the values that a paper prints for one of the built-in studies, by the cells' identifiers."""
    return {identifier: cell for identifier, cell in _all_cells().items() if identifier.partition("/")[0] == study}


@cache
def _all_cells() -> dict[str, PublishedCell]:
    """Read the values of the papers' tables, and those quoted in their prose, by the cells' identifiers."""
    cells = {}
    for name in (*PAPERS, "quoted"):
        with Path(__file__).with_name(f"{name}.csv").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                cell = PublishedCell(row["published"], int(row["reps"]), row["note"], in_table=name != "quoted")
                cells[row["cell"]] = cell
    return cells

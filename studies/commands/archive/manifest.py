"""manifest.json: what an archive holds, and how each stored cell is made again from it."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sim.checks import InputError
from studies.store.records import CellRecords

NAME = "manifest.json"
_VERSION = 1


@dataclass
class Recipe:
    """A request whose paths lead into the archive. `cells` gives, for a stored cell's number, its place in the plan."""

    study: str
    arguments: list[str]
    labs: list[str]
    cells: list[tuple[int, int]]


@dataclass
class Packed:
    """One folder of results. `records` has a checksum for each of its cells."""

    folder: str
    recipes: list[Recipe]
    records: list[str]


@dataclass
class Manifest:
    """`files` and `absent` hold SHA-256 checksums by path. The second are the data that were left out."""

    results: list[Packed] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> str:
        return json.dumps({"archive_version": _VERSION} | asdict(self), indent=1) + "\n"

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        try:
            content: Any = json.loads((folder / NAME).read_bytes())
            if content["archive_version"] > _VERSION:
                raise InputError("This archive was made by a later release. Upgrade ftslab.")
            results = [
                Packed(packed["folder"], [Recipe(**recipe) for recipe in packed["recipes"]], packed["records"])
                for packed in content["results"]
            ]
            return cls(results, dict(content["files"]), dict(content["absent"]))
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"This is no archive of ftslab's: its {NAME} is missing or damaged.") from None

    def paths(self) -> list[str]:
        labs = [lab for packed in self.results for recipe in packed.recipes for lab in recipe.labs]
        return [*self.files, *self.absent, *labs, *(packed.folder for packed in self.results)]


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def records_checksum(records: CellRecords) -> str:
    """Of all results and failures, but not of the times."""
    state = hashlib.sha256(repr([records.reps.tolist(), records.failures]).encode())
    for name, column in sorted(records.columns.items()):
        state.update(repr([name, column.tolist()]).encode())
    for _, arrays in sorted(records.shaped.items()):
        state.update(b"".join(array.astype("<f8").tobytes() for array in arrays if array is not None))
    return state.hexdigest()[:16]

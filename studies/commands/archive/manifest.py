"""manifest.json: what an archive holds, and how each stored cell is computed again from it."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from sim.checks import InputError
from studies.store.records import CellRecords

NAME = "manifest.json"
_VERSION = 2
_FIRST_RELEASE = "0.3.0"  # It wrote version 1, which does not name its release.


def this_release() -> str:
    """Return the version of ftslab that is running."""
    try:
        return version("ftslab")
    except PackageNotFoundError:
        return "unknown"


@dataclass
class Recipe:
    """A request for a run, whose paths lead into the archive.

    `cells` pairs the number of each stored cell that it computes with the cell's position in the request's plan.
    """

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
    """The list of an archive's contents.

    `files` has the SHA-256 checksum of each packed file by its path, and `absent` those of the data that were left out.
    """

    results: list[Packed] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)
    release: str = field(default_factory=this_release)
    archive_version: int = _VERSION

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=1) + "\n"

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """Read the manifest of an unpacked archive, which this release or an earlier one has made."""
        try:
            content: Any = json.loads((folder / NAME).read_bytes())
            if content["archive_version"] > _VERSION:
                raise InputError("This archive was made by a later release. Upgrade ftslab.")
            results = []
            for packed in content["results"]:
                recipes = [Recipe(**recipe) for recipe in packed["recipes"]]
                results.append(Packed(packed["folder"], recipes, packed["records"]))
            release = str(content.get("release", _FIRST_RELEASE))
            return cls(results, dict(content["files"]), dict(content["absent"]), release, content["archive_version"])
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"This is no archive of ftslab's: its {NAME} is missing or damaged.") from None

    @property
    def is_of_this_release(self) -> bool:
        """Whether the release that is running is the one that made the archive."""
        return self.archive_version == _VERSION and self.release == this_release()

    @property
    def labs(self) -> list[str]:
        """The folders with the user's code and studies."""
        recipes = [recipe for packed in self.results for recipe in packed.recipes]
        return sorted({lab for recipe in recipes for lab in recipe.labs})

    def paths(self) -> list[str]:
        """List every path that the manifest names."""
        return [*self.files, *self.absent, *self.labs, *(packed.folder for packed in self.results)]


def checksum(content: bytes) -> str:
    """Return the SHA-256 checksum of a file's content."""
    return hashlib.sha256(content).hexdigest()


def records_checksum(records: CellRecords) -> str:
    """Compute a checksum of a cell's results and failures, but not of its timings."""
    state = hashlib.sha256(repr([records.reps.tolist(), records.failures]).encode())
    for name, column in sorted(records.columns.items()):
        state.update(repr([name, column.tolist()]).encode())
    for _, arrays in sorted(records.shaped.items()):
        state.update(b"".join(array.astype("<f8").tobytes() for array in arrays if array is not None))
    return state.hexdigest()[:16]

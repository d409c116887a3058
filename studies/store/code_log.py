"""What a run records about the user's code beyond its record keys, so that runs of different code are told apart."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pyarrow as pa

from studies.common.files import write_atomically
from studies.store.directory import as_parquet, from_parquet

_LOG = "code.json"
_COMMON = "common.parquet"


@dataclass
class CodeLog:
    """The content of code.json, which only runs with a user's code have.

    `constants` are digests of the constants that the code names, by module and name. `unmeasured` gives, for the key
    of a cell with measures, the key that it would have without them.
    """

    constants: dict[str, str] = field(default_factory=dict)
    unmeasured: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, directory: Path) -> "CodeLog":
        """Read the log. Releases up to 0.3.0 wrote none, so a missing or damaged one counts as empty."""
        try:
            content = json.loads((directory / _LOG).read_bytes())
            return cls(dict(content["constants"]), dict(content["unmeasured"]))
        except (OSError, ValueError, KeyError, TypeError):
            return cls()

    @staticmethod
    def exists(directory: Path) -> bool:
        """Say whether the run in this directory has a log."""
        return (directory / _LOG).is_file()

    def write(self, directory: Path) -> None:
        """Write the log into a run's directory."""
        write_atomically(directory / _LOG, json.dumps(asdict(self), indent=1, sort_keys=True) + "\n")

    def changed_constants(self, constants: Mapping[str, str]) -> list[str]:
        """List the constants that have another value here."""
        return sorted(name for name, value in constants.items() if self.constants.get(name, value) != value)


def write_common_replications(directory: Path, table: pa.Table | None) -> None:
    """Store the few replications that every shard computes for comparison. They are no part of its results."""
    if table is None:
        (directory / _COMMON).unlink(missing_ok=True)
        return
    write_atomically(directory / _COMMON, as_parquet(table))


def common_replications(directory: Path) -> list[pa.Table]:
    """Read a shard's common replications, as a list that is empty if it has none."""
    try:
        return [from_parquet((directory / _COMMON).read_bytes())]
    except (OSError, pa.ArrowException):
        return []

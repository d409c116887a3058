"""Code that a component uses and that is not Python's: R files and packages, or a model's weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, eq=False)
class Outside:
    """What a component's method `outside` returns.

    The `fingerprint` enters the keys of its records, but not their streams. An archive packs the `files`, and run.json
    lists the `versions`.
    """

    fingerprint: str
    files: tuple[Path, ...] = ()
    versions: Mapping[str, str] = field(default_factory=dict)

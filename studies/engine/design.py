"""A study's cells and layout as plain data: all that a report needs besides the records."""

from dataclasses import asdict, dataclass, field
from typing import Any

from sim.checks import InputError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Cell:
    """One combination of factor levels under one reading.

    `key` names its records and `stream` its data. `reported` are the settings that the summary needs.
    `paper_id` is the published cell with the same settings, if there is one.
    """

    id: str
    part: str
    reading: str
    factors: dict[str, str]
    key: str
    stream: str
    reps: int
    reported: dict[str, Any]
    paper_id: str | None = None


@dataclass(frozen=True)
class Part:
    """Cells of one experiment, and how they are shown. Most studies have a single part."""

    name: str
    title: str
    experiment: str
    axes: list[str]
    criteria: list[str]
    rows: list[str]
    columns: list[str]
    figures: list[str]
    compared: str | None = None
    baseline: str | None = None
    plot: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """What was asked for. `directory` is the working directory, relative to the store.

    `objects` names the keys that were given as Python objects, which `arguments` cannot hold.
    """

    command: str
    arguments: list[str]
    objects: list[str]
    config_dirs: list[str]
    directory: str


@dataclass(frozen=True)
class Design:
    """`conventions` are the named settings of each reading in force. Merged runs have several `requests`."""

    study: str
    title: str
    seed: int
    parts: list[Part]
    cells: list[Cell]
    notes: list[str]
    conventions: dict[str, dict[str, Any]]
    requests: list[Request]
    shard_count: int = 1

    @property
    def commands(self) -> list[str]:
        return list(dict.fromkeys(request.command for request in self.requests))

    def to_json(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION} | asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Design":
        fields = dict(stored)
        require_readable(fields.pop("format_version"))
        nested = {"parts": Part, "cells": Cell, "requests": Request}
        for name, kind in nested.items():
            fields[name] = [kind(**each) for each in fields[name]]
        return cls(**fields)

    def cells_of(self, part: Part) -> list[Cell]:
        return [cell for cell in self.cells if cell.part == part.name]


def require_readable(version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"These results have format version {version}, newer than {FORMAT_VERSION}. Upgrade ftslab.")

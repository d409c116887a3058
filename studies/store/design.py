"""A study's cells and layout as plain data: all that a report needs besides the records."""

from dataclasses import asdict, dataclass, field
from typing import Any

from studies.store.migrations import FORMAT_VERSION, migrated


@dataclass(frozen=True)
class Cell:
    """One combination of factor levels under one reading.

    `key` names its records and `stream` its data. `reported` are the settings that the summary needs.
    `paper_id` is the published cell with the same settings, if there is one. `code` is a digest of the user's code
    that takes part. `objects` are its components that were Python objects, and so took none of the conventions.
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
    code: str = ""
    objects: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Part:
    """Cells of one experiment, and how they are shown. Most studies have a single part.

    `experiment` is a built-in name or an import path, and `summary` is the same for the class that summarises its
    records, or None for their plain means. `style` holds the keys of a journal's table that were given.
    """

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
    summary: str | None = None
    measures: list[str] = field(default_factory=list)
    style: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """What was asked for. `directory` is the working directory, relative to the store.

    `study` is what to load. `objects` names the keys that were given as Python objects, which `arguments` cannot hold.
    No command repeats such a request.
    """

    command: str
    arguments: list[str]
    objects: list[str]
    config_dirs: list[str]
    directory: str
    study: str


@dataclass(frozen=True)
class Design:
    """`conventions` are the named settings of each reading in force. Merged runs have several `requests`.

    `published` is a user's table: for each cell its value as printed, its replications and a note. `sources` is a
    digest of the user's source files, if all their code has one.
    """

    study: str
    title: str
    seed: int
    parts: list[Part]
    cells: list[Cell]
    notes: list[str]
    conventions: dict[str, dict[str, Any]]
    requests: list[Request]
    shard_count: int = 1
    published: dict[str, list[Any]] = field(default_factory=dict)
    sources: str = ""

    @property
    def commands(self) -> list[str]:
        """Without those of requests that have none."""
        return list(
            dict.fromkeys(request.command for request in self.requests if request.command and not request.objects)
        )

    @property
    def objects(self) -> list[str]:
        """The keys that no command can express."""
        return sorted({key for request in self.requests for key in request.objects})

    def to_json(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION} | asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Design":
        fields = migrated(stored)
        nested = {"parts": Part, "cells": Cell, "requests": Request}
        for name, kind in nested.items():
            fields[name] = [kind(**stored) for stored in fields[name]]
        return cls(**fields)

    def cells_of(self, part: Part) -> list[Cell]:
        return [cell for cell in self.cells if cell.part == part.name]

"""A study's cells and layout as plain data: all that a report needs besides the records."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from studies.common.labels import NOT_APPLICABLE
from studies.common.notes import Note, as_note
from studies.store.cell_setup import CellSetup, Ingredient
from studies.store.migrations import FORMAT_VERSION, migrated


@dataclass(frozen=True)
class Cell:
    """One combination of the axes' values, under one reading.

    Attributes
    ----------
    factors
        The cell's value on each axis, as text. It is `NOT_APPLICABLE` for an axis that the cell's method does not have.
    values
        The same values with their own types. A Python object is stored as its text. Read them with `value`.
    key, stream
        The digests that name the cell's records and its random data.
    reported
        The settings that the summary needs.
    paper_id
        The published cell with the same settings, if there is one.
    code
        A digest of the user's code that takes part.
    objects
        The components that were given as Python objects, and so took none of the reading's conventions.
    is_null
        Whether the null hypothesis holds in this cell, or None if the study does not declare one.
    null_id
        The cell of the design that is this one's null hypothesis, if there is one. A null cell names itself.
    setup
        What `Results.describe` says of the cell. Formats 1 to 3 and imported replications have none.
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
    values: dict[str, Any] = field(default_factory=dict, compare=False)
    is_null: bool | None = None
    null_id: str | None = None
    setup: CellSetup | None = field(default=None, compare=False, repr=False)

    def value(self, axis: str) -> Any:
        """Return the cell's value on an axis with its own type, such as the integer 2 for m=2."""
        return self.values.get(axis, self.factors[axis])

    def stands_for(self, factors: Mapping[str, str]) -> bool:
        """Tell whether the cell has these values. On an axis that does not apply to it, it stands for every value."""
        return all(self.factors[axis] in (text, NOT_APPLICABLE) for axis, text in factors.items())


@dataclass(frozen=True)
class Part:
    """The cells of one experiment, and how they are shown. Most studies have a single part.

    Attributes
    ----------
    experiment
        A built-in name or an import path.
    summary
        The same for the class that summarises the records, or None for their plain means.
    compared, baseline, further_baselines
        The first axis that has a baseline, that baseline, and those of other axes. Read them with `baseline_levels`.
    levels
        The values of each axis as text, in the order in which they were given. Read them with `Design.levels`.
    style
        The keys of a journal's table that were given.
    plot, claims, choose, estimand
        The keys of these names as plain data. Each is empty if it was not given.
    rules
        The entries of the keys `derived`, `exclude` and `null` as text, for the description.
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
    plot: dict[str, Any] = field(default_factory=dict)
    summary: str | None = None
    measures: list[str] = field(default_factory=list)
    style: dict[str, Any] = field(default_factory=dict)
    claims: dict[str, dict[str, Any]] = field(default_factory=dict)
    choose: dict[str, Any] = field(default_factory=dict)
    estimand: dict[str, Any] = field(default_factory=dict)
    further_baselines: dict[str, str] = field(default_factory=dict)
    levels: dict[str, list[str]] = field(default_factory=dict)
    rules: dict[str, list[str]] = field(default_factory=dict, compare=False)

    @property
    def baseline_levels(self) -> dict[str, str]:
        """The values, by axis, that paired differences refer to.

        A cell is compared with the one that has these values, and its own on all other axes.
        """
        if self.compared is None or self.baseline is None:
            return {}
        return {self.compared: self.baseline} | self.further_baselines


@dataclass(frozen=True)
class Request:
    """What the user asked for, in a form that can be repeated.

    Attributes
    ----------
    objects
        The keys that were given as Python objects, which `arguments` cannot hold. No command repeats such a request.
    directory
        The working directory, relative to the store.
    study
        The name or import path to load.
    """

    command: str
    arguments: list[str]
    objects: list[str]
    config_dirs: list[str]
    directory: str
    study: str


@dataclass(frozen=True)
class Design:
    """The stored description of a run.

    Attributes
    ----------
    conventions
        The settings in force that each reading gave.
    requests
        One for each run that was merged into this one.
    published
        A user's published table: for each cell its value as printed, its replications and a note.
    sources
        A digest of the user's source files, if all their code has one.
    stop
        The run's option of that name. Where the replications ended by what they showed, claims must allow for it.
    imported_from
        For replications that were made elsewhere, the name of their file, or "a DataFrame". Such a design has no
        experiment and no request.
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
    stop: str | None = None
    imported_from: str | None = None

    @property
    def commands(self) -> list[str]:
        """The commands that repeat the run. A request with Python objects has none."""
        repeatable = [request.command for request in self.requests if request.command and not request.objects]
        return list(dict.fromkeys(repeatable))

    @property
    def objects(self) -> list[str]:
        """The keys that no command can express."""
        return sorted({key for request in self.requests for key in request.objects})

    def to_json(self) -> dict[str, Any]:
        """Return the design as plain data. An ingredient that many cells share is written once."""
        bare_cells = [replace(cell, setup=None) for cell in self.cells]
        stored: dict[str, Any] = {"format_version": FORMAT_VERSION} | asdict(replace(self, cells=bare_cells))
        numbers: dict[Ingredient, int] = {}
        for cell, stored_cell in zip(self.cells, stored["cells"], strict=True):
            stored_cell["setup"] = cell.setup.to_json(numbers) if cell.setup else None
        stored["ingredients"] = [asdict(ingredient) for ingredient in numbers]
        stored["notes"] = [{"text": str(note), "kind": note.kind} for note in map(as_note, self.notes)]
        return stored

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Design":
        """Make a design from the content of a design.json of any release."""
        fields = migrated(stored)
        ingredients = [Ingredient.from_json(ingredient) for ingredient in fields.pop("ingredients", [])]
        cells = []
        for cell in fields["cells"]:
            if cell.get("setup"):
                cell = cell | {"setup": CellSetup.from_json(cell["setup"], ingredients)}
            cells.append(cell)
        fields["cells"] = cells
        nested = {"parts": Part, "cells": Cell, "requests": Request, "notes": Note}
        for name, kind in nested.items():
            fields[name] = [kind(**member) for member in fields[name]]
        return cls(**fields)

    def cells_of(self, part: Part) -> list[Cell]:
        """List the cells of one part."""
        return [cell for cell in self.cells if cell.part == part.name]

    def levels(self, part: Part, axis: str) -> list[str]:
        """List the values that a part's cells have on an axis, in the order in which they were given.

        The order of the cells does not tell this, since the first of them may have been excluded.
        """
        present = dict.fromkeys(cell.factors[axis] for cell in self.cells_of(part))
        ordered = dict.fromkeys([*part.levels.get(axis, []), *present])
        return [text for text in ordered if text in present]

"""Load a study: from its name, or a function, and the user's keys to the config of every cell.

The steps, each with its module:

1. Read the study's file into parts (`study`), and find their experiments (`draft`).
2. Separate ftslab's own keys from those that set parameters (`own_keys`), and read their values (`values`).
3. Lay the keys over each part (`sweep`), with its `derived`, `exclude` and `null` (`rules`).
4. Make each cell (`cells`): gather its settings, nest them (`resolve`), and build its experiment (`build`).
5. Refuse unknown names (`names`) and keys that did nothing (`effects`), and lay out the tables (`layout`,
   `titles`).
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice
from studies.common.finding_keys import FINDING_KEYS, head_of
from studies.common.labels import label
from studies.common.notes import Note
from studies.common.table_style import TABLE_WORDS
from studies.config import reference
from studies.config.build import Entry
from studies.config.catalog import Catalog
from studies.config.cells import CellConfig, Expander
from studies.config.code import StudyCode
from studies.config.draft import Draft, study_file
from studies.config.effects import effective, key_notes, require_effect
from studies.config.factors import factor_notes
from studies.config.grammar import MAX_CELLS
from studies.config.layout import PartLayout, lay_out
from studies.config.names import check_names, require_plotted_criteria
from studies.config.null_key import is_power, require_test_for_null, with_null_as_parameter, with_null_placed
from studies.config.options import RunOptions
from studies.config.overrides import Overrides, flat, table_keys, with_level
from studies.config.own_keys import OWN_KEYS, split_keys
from studies.config.references import keys_referred_to
from studies.config.rules import check_patterns, require_derived_effect, with_rules
from studies.config.settings import STUDY, YOU
from studies.config.signatures import parameters
from studies.config.study import PartSpec, part_specs
from studies.config.sweep import Rules, Sweep
from studies.config.titles import filled_in, with_changes
from studies.config.values import settle_values
from studies.experiments import user_function
from studies.experiments.base import Experiment
from studies.published.papers import PublishedCell, published_cells
from studies.published.user_table import PublishedTable


@dataclass(frozen=True)
class PartConfig:
    """One part of a loaded study.

    Attributes
    ----------
    experiment
        A built-in name or an import path.
    paper_cells
        The cells with the settings to which the published values belong.
    """

    spec: PartSpec
    experiment: str
    axes: list[str]
    layout: PartLayout
    cells: list[CellConfig]
    paper_cells: list[CellConfig]
    rules: Rules

    def settings(self) -> dict[str, Any]:
        """Return every setting in force, as one value or as the list of those that it takes."""
        values_by_path: dict[str, dict[str, Any]] = {}
        for cell in self.cells:
            for entry in cell.entries:
                if entry.is_shown:
                    values_by_path.setdefault(entry.path, {})[label(entry.value)] = entry.value
        settings: dict[str, Any] = {"experiment": self.experiment, "axes": self.axes}
        for path, by_label in values_by_path.items():
            values = list(by_label.values())
            settings[path] = values if len(values) > 1 else values[0]
        return settings


@dataclass(frozen=True)
class StudyConfig:
    """A loaded study.

    Attributes
    ----------
    where
        How messages name its file.
    published
        The user's published table.
    code
        The user's functions and classes, by their import paths.
    table_keys
        The user's keys that need no replication, as the arguments of `restyled`.
    is_restricted
        Whether the user has chosen parts or values of axes. A claim of the study's file may then be about cells that
        are not run.
    """

    name: str
    title: str
    where: str
    options: RunOptions
    parts: list[PartConfig] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    published: dict[str, PublishedCell] = field(default_factory=dict)
    published_file: Path | None = None
    code: dict[str, Any] = field(default_factory=dict)
    table_keys: dict[str, Any] = field(default_factory=dict)
    is_restricted: bool = False

    def entries(self) -> Iterator[Entry]:
        """Give the values in force in all cells."""
        return (entry for part in self.parts for cell in part.cells for entry in cell.entries)


def load_study(
    study: Any, overrides: Overrides, config_dirs: Sequence[str | Path] = (), group: str = "study"
) -> StudyConfig:
    """Load a study by its name in `group`, or an experiment or its import path. Every bad key is refused here."""
    return _Loader(study, overrides, config_dirs, group).load()


def take_own_keys(
    study: Any, overrides: Overrides, names: Collection[str], config_dirs: Sequence[str | Path] = ()
) -> tuple[Overrides, Overrides, list[Note]]:
    """Take the keys of a command such as `solve` out of the user's, unless the study has parameters of these names.

    The result is that of `own_keys.split_keys`.
    """
    draft = _Loader(study, overrides, config_dirs, "study").draft
    return split_keys(overrides, names, draft.is_parameter)


class _Loader:
    """Takes one study through the steps at the top of this file."""

    def __init__(self, study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str) -> None:
        self.catalog = Catalog(config_dirs)
        self.name, file, self.config = study_file(study, group, self.catalog)
        self.where = f"{group}/{self.name}.yaml" if file else f"The study {self.name}"
        self.is_shipped = file is not None and self.catalog.is_packaged(group, self.name)
        self.file = file
        self.overrides = overrides
        self.published_file = reference.published_file(self.config, overrides, file)
        self.code = StudyCode(self.where)
        self.all_specs = part_specs(self.config, self.where)
        self.draft = Draft(self.all_specs, overrides, file, self.is_shipped, self.code, self.catalog)

    def load(self) -> StudyConfig:
        """Make and check all cells, and lay out the tables."""
        own_keys, keys, notes = self._split_keys()
        options = RunOptions.taken_from(own_keys, self.catalog)
        sweeps = self._sweeps(own_keys, keys)

        expanded = [expander.expand(sweep) for sweep, expander in zip(sweeps, self.draft.expanders, strict=True)]
        notes += check_patterns(sweeps, own_keys)
        for expander in self.draft.expanders:
            notes += factor_notes(expander.target, expander.factors)
        with_cells = [(sweep, cells) for sweep, cells in expanded if cells]
        for sweep, cells in with_cells:
            check_names(sweep, cells, own_keys, self.where)
        require_plotted_criteria(with_cells, own_keys)
        require_test_for_null(self.name, expanded)

        parts = []
        for (sweep, cells), expander in zip(expanded, self.draft.expanders, strict=True):
            if cells:
                parts.append(self._part(sweep, cells, expander, keys, options.seed))
        if not parts:
            raise InputError("exclude leaves no cell to run.")
        cells = [cell for part in parts for cell in part.cells]
        if self.file is None:
            notes += _default_notes(cells)
        for cell in cells:
            notes += [*cell.experiment.notes(), *key_notes(cell.entries)]

        for_report = self._table_words(keys, sweeps, cells)
        for_report |= {key: values for key, values in own_keys.items() if head_of(key) in {"baseline", *FINDING_KEYS}}
        arguments = table_keys(for_report)
        if arguments.get("caption"):
            arguments["caption"] = filled_in(str(arguments["caption"]), cells, options.seed, "caption")
        if keys_referred_to(options.out):
            options = replace(options, out=filled_in(str(options.out), cells, options.seed, "out"))

        title = self._title(str(self.config.get("title", self.name)), sweeps, cells, options.seed)
        published = self._published(parts)
        return StudyConfig(
            self.name,
            title,
            self.where,
            options,
            parts,
            list(dict.fromkeys([*notes, *published.notes])),
            published.cells,
            self.published_file,
            self.code.by_path,
            arguments,
            is_restricted="part" in own_keys or any(sweep.keys for sweep in sweeps),
        )

    def _split_keys(self) -> tuple[Overrides, Overrides, list[str]]:
        """Return ftslab's own keys, those that set parameters, and notes on both."""
        overrides = self.overrides
        names = OWN_KEYS
        if any(map(is_power, self.draft.expanders)):  # there `null` is a parameter of ftslab's own experiment
            overrides = with_null_as_parameter(overrides)
            names = OWN_KEYS - {"null"}
        own_keys, keys, notes = split_keys(overrides, names, self.draft.is_parameter)
        if not any("levels" in parameters(expander.target) for expander in self.draft.expanders):
            keys = with_level(keys, self.draft.takes_vector)
        notes_on_values = settle_values(keys, self.draft.receivers_of)
        return own_keys, keys, [*notes, *notes_on_values]

    def _sweeps(self, own_keys: Overrides, keys: Overrides) -> list[Sweep]:
        """Lay the user's keys over each part, and refuse a design with too many cells."""
        sweeps = []
        for spec, expander in zip(self.draft.specs, self.draft.expanders, strict=True):
            spec = with_null_placed(self.draft.as_declared(spec), expander, self.draft)
            criteria = flat(own_keys.get("criterion") or own_keys.get("criteria") or spec.criteria)
            sweep = Sweep.of(replace(spec, criteria=criteria), self.is_shipped, keys, self.catalog)
            sweeps.append(with_rules(sweep, own_keys, self.where))
        size = sum(sweep.size for sweep in sweeps)
        if size > MAX_CELLS:
            raise InputError(f"This design has {size:,} cells; the limit is {MAX_CELLS:,}. Split the sweep.")
        return sweeps

    def _part(
        self, sweep: Sweep, cells: list[CellConfig], expander: Expander, keys: Overrides, seed: int
    ) -> PartConfig:
        """Complete a part whose cells are made: find its published cells, fill in its texts, and lay it out."""
        spec = sweep.spec
        experiment = cells[0].experiment
        if "published" in self.overrides:  # such a table is of the cells asked for, and not of the study's own
            paper_cells = cells
        elif self.published_file or published_cells(self.name):
            paper_cells = reference.paper_cells(sweep, keys, expander)
        else:
            paper_cells = []

        style = dict(spec.style)
        if style.get("caption"):
            style["caption"] = self._title(str(style["caption"]), [sweep], cells, seed)
        spec = replace(spec, title=self._title(str(spec.title), [sweep], cells, seed), style=style)
        layout = lay_out(replace(sweep, spec=spec), cells, self._figures(spec, experiment))
        return PartConfig(
            spec, self.code.path(spec.experiment), list(sweep.axes), layout, cells, paper_cells, sweep.rules
        )

    def _title(self, text: str, sweeps: Sequence[Sweep], cells: Sequence[CellConfig], seed: int) -> str:
        """Fill in a title or a caption. An unknown key in it is an error, unless the user may have removed that key."""
        if self.is_shipped:
            return filled_in(with_changes(text, sweeps, cells), cells, seed, where=None)
        may_lack_keys = any(sweep.changes_components for sweep in sweeps) or "part" in self.overrides
        where = None if may_lack_keys else self.where
        return filled_in(text, cells, seed, where)

    def _table_words(self, keys: Overrides, sweeps: Sequence[Sweep], cells: Sequence[CellConfig]) -> Overrides:
        """Refuse the keys that set no parameter, except for the words of a table, which are returned."""
        entries = [entry for cell in cells for entry in cell.entries]
        used = effective(entries, YOU)
        used |= {key for sweep in sweeps for axis, key in sweep.keys.items() if axis in used}
        unused = [key for key in keys if key not in used]
        require_effect(self.name, [key for key in unused if key not in TABLE_WORDS], entries, OWN_KEYS)
        require_derived_effect(self.name, sweeps, entries)
        return {key: keys[key] for key in unused}

    def _published(self, parts: Sequence[PartConfig]) -> PublishedTable:
        """Read the user's published table, which is empty if there is none."""
        if self.published_file is None:
            return PublishedTable({}, [])
        specs = [] if "published" in self.overrides else self.all_specs
        cells = [cell for part in parts for cell in part.paper_cells]
        return reference.own_table(self.published_file, self.name, specs, cells)

    def _figures(self, spec: PartSpec, experiment: Experiment) -> list[str]:
        """Check the figures that a part asks for, and return their names or import paths."""
        figures = [self.code.path(figure) for figure in spec.figures]
        for name in figures:
            if name in self.code.by_path:
                user_function.check_figure(self.code.by_path[name])
            else:
                require_choice("figures", name, ["published", "sweep", *experiment.figures])
        if not figures and self.published_file:
            return ["sweep", "published"]
        return figures


def _default_notes(cells: Sequence[CellConfig]) -> Iterator[str]:
    """Name the components that an experiment without a study file took because the user gave none."""
    for entry in cells[0].entries:
        if entry.path in ("process", "method") and entry.source == STUDY:
            yield f"No {entry.path} was given, so it is {entry.value}."

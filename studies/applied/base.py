"""What a forecast and a change-point test share: settings from keys, and a result that can be shown and saved."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sim.checks import InputError, require_count
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.cells import conventions
from studies.config.effects import effective, key_notes, require_effect
from studies.config.overrides import Overrides, file_command, single, with_level
from studies.config.resolve import ROOT, YOU, Setting, resolve
from studies.engine.memory import require_memory
from studies.experiments.base import working_memory
from studies.files import make_directory, write_atomically
from studies.report.citations import cited
from studies.report.page import Page
from studies.report.tables import wrapped
from studies.store.provenance import write_provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_OWN_KEYS = {"seed", "out", "reading"}


@dataclass(frozen=True)
class Context:
    """How a result came about."""

    name: str
    command: str
    seed: int
    settings: dict[str, Any]
    notes: list[str]


def configure(
    name: str,
    target: Any,
    paper: str,
    defaults: dict[str, str],
    overrides: Overrides,
    config_dirs: Sequence[str | Path],
) -> tuple[Any, Context]:
    """An instance of `target` with the user's keys, over the conventions of `paper` and the `defaults`."""
    catalog, overrides = Catalog(config_dirs), with_level(overrides)
    keys = {key: values if key in target.listed else single(overrides, key) for key, values in overrides.items()}
    seed, reading = keys.get("seed", catalog.run_defaults()["seed"]), str(keys.get("reading", "printed"))
    require_count("seed", seed, 0)
    given = [Setting(key, key, value, YOU) for key, value in keys.items() if key not in _OWN_KEYS]
    usual = [Setting(key, f"{ROOT}.{key}", value, "default", True) for key, value in defaults.items()]
    built, entries = Builder().build(resolve(target, conventions(catalog, reading, paper) + usual + given, catalog))
    require_effect(name, [each.name for each in given if each.name not in effective(entries, YOU)], entries, _OWN_KEYS)
    components = [getattr(built, kind, None) for kind in ("predictor", "method")]
    require_memory(working_memory(*built.data.curves.values.shape, *components))
    settings = {"reading": "custom" if any(each.is_object for each in entries) else reading}
    settings |= {each.path: each.value for each in entries if each.is_shown}
    return built, Context(name, file_command(name, overrides, config_dirs), seed, settings, list(key_notes(entries)))


class Answer(ABC):
    """The result of a command on one file. `notes` say what was read and what was found."""

    notes: list[str]
    _context: Context

    @abstractmethod
    def summary(self) -> pd.DataFrame: ...

    @abstractmethod
    def to_frame(self) -> pd.DataFrame: ...

    def plot(self) -> "Figure":
        return self._drawing().figure()

    def save(self, out: str | Path) -> None:
        """Write the result, its figure, report.html and run.json to a directory."""
        from studies.report.figures.canvas import save_all

        directory, context = Path(out).expanduser(), self._context
        if (directory / "design.json").exists():
            raise InputError(f"{directory} holds a study's results. Choose another out.")
        make_directory(directory)
        for name, content in self._files().items():
            write_atomically(directory / name, content)
        write_provenance(directory, {"commands": [context.command], "seed": context.seed, "config": context.settings})
        page = Page(
            title=self._title(),
            notes=self.notes,
            images=save_all({context.name: self._drawing()}, directory),
            listings=self._listings()
            | {
                "Papers behind the methods": cited(context.settings),
                "Settings": [("key", "value"), *context.settings.items()],
            },
            commands=[context.command],
        )
        write_atomically(directory / "report.html", page.html())

    def __repr__(self) -> str:
        return wrapped(self.notes)

    def _repr_html_(self) -> str:
        return Page(title=self._title(), notes=self.notes, listings=self._listings()).html(fragment=True)

    def _listings(self) -> dict[str, Any]:
        return {}

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _files(self) -> dict[str, str]: ...

    @abstractmethod
    def _drawing(self) -> "Drawing": ...

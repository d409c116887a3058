"""What the commands on a user's file share: settings from keys, and a result that can be shown and saved."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pandas as pd

from sim.checks import require_count
from studies.commands.applied.saving import reserved, staged
from studies.common.imports import refusing_exits
from studies.common.labels import is_plain
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.cells import conventions
from studies.config.citations import cited
from studies.config.effects import effective, key_notes, require_effect
from studies.config.overrides import Overrides, file_command, single, with_level
from studies.config.resolve import resolve
from studies.config.settings import DEFAULT, ROOT, YOU, KeySetting
from studies.config.values import settle_command_values
from studies.engine.memory import require_memory
from studies.engine.progress import metered
from studies.experiments.base import data_memory
from studies.report.page import Page
from studies.report.result import Result
from studies.store.provenance import write_provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_COMMAND_KEYS = {"seed", "out", "reading"}  # these belong to the command itself, and not to a component


class CommandSettings:
    """The base of the dataclass whose fields are the keys of a command. One of the fields is `data`.

    `listed` names the keys that take several values at once.
    """

    listed: ClassVar[tuple[str, ...]] = ()

    def components(self) -> list[object]:
        """Return the predictor and the method, as far as the command has them."""
        return []


@dataclass(frozen=True)
class Context:
    """How a result came about, for its page and its run.json.

    `name` is the command's name, and `command` the line that repeats it, which is empty if Python objects were given.
    `notes` are about the `settings`, and `papers` pairs each source with the component that it describes.
    """

    name: str
    command: str
    seed: int
    settings: dict[str, Any]
    notes: list[str]
    papers: list[tuple[str, str]]


def configure(
    name: str,
    target: type[CommandSettings],
    paper: str,
    defaults: dict[str, str],
    overrides: Overrides,
    config_dirs: Sequence[str | Path],
) -> tuple[Any, Context]:
    """Build an instance of `target` from the user's keys, over the conventions of `paper` and the `defaults`."""
    catalog = Catalog(config_dirs)
    overrides = with_level(overrides)
    default_settings = [KeySetting(key, f"{ROOT}.{key}", value, DEFAULT, True) for key, value in defaults.items()]
    settle_command_values(overrides, target, default_settings, target.listed, catalog)
    keys: dict[str, Any] = {}
    for key, values in overrides.items():
        keys[key] = list(values) if key in target.listed else single(overrides, key)
    seed = keys.get("seed", catalog.run_defaults()["seed"])
    require_count("seed", seed, 0)
    reading = str(keys.get("reading", "printed"))
    given = [KeySetting(key, key, value, YOU) for key, value in keys.items() if key not in _COMMAND_KEYS]
    config = resolve(target, conventions(catalog, reading, paper) + default_settings + given, catalog)
    built, entries = Builder().build(config)

    without_effect = [setting.name for setting in given if setting.name not in effective(entries, YOU)]
    require_effect(name, without_effect, entries, _COMMAND_KEYS)
    has_python_objects = any(entry.is_object for entry in entries)
    settings = {"reading": "custom" if has_python_objects else reading}
    settings |= {entry.path: entry.value for entry in entries if entry.is_shown}
    require_memory(data_memory(built.data.curves, *built.components()), settings)
    command = ""
    if is_plain(list(overrides.values()), declared=True):
        command = file_command(name, overrides, config_dirs)
    return built, Context(name, command, seed, settings, list(key_notes(entries)), cited(entries))


class Answer(Result):
    """The result of a command on one file. It has one figure, and its `notes` say what was read and what was found."""

    _context: Context

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the detailed numbers."""

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the figure of report.html.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        return self._drawing().figure(ax)

    def save(self, out: str | Path) -> None:
        """Write the result, its figure, report.html and run.json. They replace older ones together, or not at all.

        Parameters
        ----------
        out : path
            The directory, which is made if need be.
        """
        with reserved(out) as directory:
            self._write(directory)

    def _write(self, directory: Path) -> None:
        """Write all files into a directory that the caller has reserved."""
        context = self._context
        commands = [context.command] if context.command else []
        with refusing_exits(), staged(directory) as folder:
            write_provenance(folder, {"commands": commands, "seed": context.seed, "config": context.settings})
            self._write_files(folder)

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        context = self._context
        folded = {
            "Papers behind the methods": [("paper", "for"), *context.papers],
            "Settings": [("key", "value"), *context.settings.items()],
        }
        return replace(self._page(images), listings=self._listings(), folded=folded, commands=[context.command])

    def _listings(self) -> dict[str, Any]:
        """Return further plain tables for the saved page, by heading."""
        return {}

    def _drawings(self) -> dict[str, "Drawing"]:
        return {self._context.name: self._drawing()}

    @abstractmethod
    def _drawing(self) -> "Drawing":
        """Return the result's figure."""


A = TypeVar("A", bound=Answer)


def make_and_save(make: Callable[[], A], out: str | Path | None) -> A:
    """Compute a result, and save it if there is an `out`. That directory is locked first, against other commands."""
    with refusing_exits(), metered("ftslab"):
        if out is None:
            return make()
        with reserved(out) as directory:
            answer = make()
            answer._write(directory)
        return answer

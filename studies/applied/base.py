"""What a forecast and a change-point test share: settings from keys, and a result that can be shown and saved."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sim.checks import InputError, require_count
from studies.engine.catalog import Catalog
from studies.engine.components import Builder, Usage, flattened
from studies.engine.overrides import Overrides, as_command, single
from studies.engine.provenance import write_provenance
from studies.files import make_directory, write_atomically
from studies.report.page import Page
from studies.report.tables import wrapped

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


def configure(
    name: str, target: Any, paper: str, overrides: Overrides, config_dirs: Sequence[str | Path]
) -> tuple[Any, Context]:
    """An instance of `target` with the user's keys, over the conventions of `paper` and the target's `defaults`."""
    catalog, usage = Catalog(config_dirs), Usage()
    keys = {key: values if key in target.listed else single(overrides, key) for key, values in overrides.items()}
    seed, reading = keys.get("seed", catalog.run_defaults()["seed"]), str(keys.get("reading", "printed"))
    require_count("seed", seed, 0)
    conventions = catalog.option("reading", reading).get(paper) or {}
    built, resolved = Builder(catalog).build(target, [conventions, target.defaults, keys], usage)
    usage.require_effect(name, [key for key in keys if key not in _OWN_KEYS], _OWN_KEYS)
    return built, Context(
        name, as_command(name, overrides, config_dirs), seed, {"reading": reading} | flattened(resolved)
    )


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
            listings=self._listings() | {"Settings": [("key", "value"), *context.settings.items()]},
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


def chosen_values(tuning: dict[str, float]) -> str:
    return ", ".join(f"{name}={value:.4g}" for name, value in tuning.items()) or "nothing"

"""The Hydra config groups: the built-in ones, and those under the user's `--config-dir`."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from sim.checks import InputError, require_choice
from studies.common import imports
from studies.common.labels import label
from studies.config.grammar import with_ratios
from studies.config.references import substituted
from studies.config.settings import kind_of

ConfigDirs: TypeAlias = str | Path | Sequence[str | Path]
_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"  # a wheel, or a clone
_LOADER = yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader  # the first is ten times as fast


class Catalog:
    """Finds and reads the options of each group, such as `far` in `predictor`. It also makes labs importable."""

    def __init__(self, user_dirs: Sequence[str | Path] = ()) -> None:
        resolved = [Path(folder).resolve() for folder in user_dirs]
        self.user_dirs = tuple(path for path in resolved if path != CONF)
        self._names: dict[str, list[str]] = {}
        self._options: dict[tuple[str, str], dict[str, Any]] = {}
        for directory in self.user_dirs:
            if not directory.is_dir():
                raise InputError(f"The config directory {directory} does not exist.")
        imports.search(self.user_dirs)

    def names(self, group: str) -> list[str]:
        """List the options of a group."""
        if group not in self._names:
            files = [path for folder in self._folders(group) for path in folder.glob("*.yaml")]
            self._names[group] = sorted({path.stem for path in files})
        return self._names[group]

    def file(self, group: str, name: str) -> Path:
        """Return the file of an option that exists."""
        candidates = (folder / f"{name}.yaml" for folder in self._folders(group))
        return next(path for path in candidates if path.exists())

    def lab_file(self, name: str) -> str:
        """Find a file that a setting names: in a lab, or beside its YAML files. Otherwise return the name as it is."""
        for lab in self.user_dirs:
            for folder in (lab, *(lab / group for group in ("method", "predictor", "process", "study"))):
                if (folder / name).is_file():
                    return str(folder / name)
        return name

    def is_packaged(self, group: str, name: str) -> bool:
        """Tell whether an option is built in."""
        return name in _packaged_names(group)

    def option(self, group: str, name: str, key: str | None = None) -> dict[str, Any]:
        """Return the composed config of one option. `key` is what the user called the group."""
        if (group, name) not in self._options:
            require_choice(key or kind_of(group), name, self.names(group))
            self._options[group, name] = self._read_option(group, name)
        return self._options[group, name]

    def title(self, study: str) -> str:
        """Return a study's title. The file is not composed, which keeps the list of studies quick."""
        try:
            content = _load(self.file("study", study))
            values = {"reps": content.get("reps"), **content.get("settings", {}), **content.get("axes", {})}
            title = str(content["title"])
        except (yaml.YAMLError, KeyError, TypeError, AttributeError):
            return ""

        def value_of(key: str) -> str:
            if values.get(key) is None:
                return "..."
            return label(values[key]).strip("[]").replace(",", ", ")

        return str(substituted(title, value_of))

    def run_defaults(self) -> dict[str, Any]:
        """Return the defaults of the keys that every run takes."""
        return _packaged("", "config")

    def _read_option(self, group: str, name: str) -> dict[str, Any]:
        """Read an option from its file. No two folders may have an option of the same name."""
        holders = [folder for folder in (CONF, *self.user_dirs) if (folder / group / f"{name}.yaml").exists()]
        if len(holders) > 1:
            raise InputError(f"{holders[1] / group / name}.yaml has a name that is taken. Rename it.")
        if CONF in holders:
            return _packaged(group, name)
        group_of_file = group if holders else kind_of(group)  # a user's test may lie in `method` itself
        option = _read(self.file(group, name), group_of_file, self.user_dirs)
        if "_target_" in option:
            option = with_ratios(option)
        return option

    def _folders(self, group: str) -> list[Path]:
        """List the folders of a group. One such as `method/changepoint` also offers the user's options of `method`."""
        parents = [directory / kind_of(group) for directory in self.user_dirs]
        return [directory / group for directory in (CONF, *self.user_dirs)] + parents


def _load(file: Path) -> Any:
    return yaml.load(file.read_bytes(), _LOADER)


@cache
def _packaged_names(group: str) -> set[str]:
    return {path.stem for path in (CONF / group).glob("*.yaml")}


@cache
def _packaged(group: str, name: str) -> dict[str, Any]:
    """Read a built-in option. Only one with a `defaults` list needs to be composed."""
    file = CONF / group / f"{name}.yaml"
    content: dict[str, Any] = _load(file)
    return _read(file, group, ()) if "defaults" in content else content


def _read(file: Path, group: str, user_dirs: Sequence[Path]) -> dict[str, Any]:
    """Compose a YAML file, and refuse one that cannot be read or holds no keys."""
    from studies.config.composing import Unreadable, composed  # OmegaConf is slow to import

    try:
        option = composed(file, CONF, user_dirs, group)
    except Unreadable as error:
        raise InputError(f"{group}/{file.name} cannot be read: {' '.join(str(error).split())}") from None
    if not isinstance(option, dict):
        raise InputError(f"{group}/{file.name} must hold keys and values.")
    return option


def as_directories(config_dir: ConfigDirs) -> list[str | Path]:
    """List the directories of the argument `config_dir`, which is one path or several."""
    return [config_dir] if isinstance(config_dir, str | Path) else list(config_dir)

"""The Hydra config groups: the packaged ones and those under the user's `--config-dir`."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from yaml import YAMLError, safe_load

from sim.checks import InputError, require_choice
from studies.common import imports
from studies.config.composing import Unreadable, composed

ConfigDirs: TypeAlias = str | Path | Sequence[str | Path]
_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"  # a wheel, or a clone


class Catalog:
    def __init__(self, user_dirs: Sequence[str | Path] = ()) -> None:
        self.user_dirs = tuple(path for path in (Path(folder).resolve() for folder in user_dirs) if path != CONF)
        self._names: dict[str, list[str]] = {}
        self._options: dict[tuple[str, str], dict[str, Any]] = {}
        for directory in self.user_dirs:
            if not directory.is_dir():
                raise InputError(f"The config directory {directory} does not exist.")
        imports.search(self.user_dirs)

    def names(self, group: str) -> list[str]:
        if group not in self._names:
            self._names[group] = sorted(
                {path.stem for folder in self._folders(group) for path in folder.glob("*.yaml")}
            )
        return self._names[group]

    def file(self, group: str, name: str) -> Path:
        return next(path for folder in self._folders(group) if (path := folder / f"{name}.yaml").exists())

    def lab_file(self, name: str) -> str:
        """A file that a setting names: in a lab, beside its YAML files, or else as it is."""
        for lab in self.user_dirs:
            for folder in (lab, *(lab / group for group in ("method", "predictor", "process", "study"))):
                if (folder / name).is_file():
                    return str(folder / name)
        return name

    def is_packaged(self, group: str, name: str) -> bool:
        return name in _packaged_names(group)

    def option(self, group: str, name: str, key: str | None = None) -> dict[str, Any]:
        """The composed config of one option. `key` is what the user called the group."""
        if (group, name) not in self._options:
            require_choice(key or group.partition("/")[0], name, self.names(group))
            found = [folder for folder in (CONF, *self.user_dirs) if (folder / group / f"{name}.yaml").exists()]
            if len(found) > 1:
                raise InputError(f"{found[1] / group / name}.yaml has a name that is taken. Rename it.")
            if CONF in found:
                self._options[group, name] = _packaged(group, name)
            else:
                own_group = group if found else group.partition("/")[0]
                self._options[group, name] = _read(self.file(group, name), own_group, self.user_dirs)
        return self._options[group, name]

    def title(self, study: str) -> str:
        """Read without composing, which keeps the list of studies quick."""
        try:
            return str(safe_load(self.file("study", study).read_bytes())["title"])
        except (YAMLError, KeyError, TypeError):
            return ""

    def run_defaults(self) -> dict[str, Any]:
        return _packaged("", "config")

    def _folders(self, group: str) -> list[Path]:
        """A subgroup such as `method/changepoint` also offers the user's options of its parent."""
        parents = [directory / group.partition("/")[0] for directory in self.user_dirs]
        return [directory / group for directory in (CONF, *self.user_dirs)] + parents


@cache
def _packaged_names(group: str) -> set[str]:
    return {path.stem for path in (CONF / group).glob("*.yaml")}


@cache
def _packaged(group: str, name: str) -> dict[str, Any]:
    content: Any = safe_load((CONF / group / f"{name}.yaml").read_bytes())
    return _read(CONF / group / f"{name}.yaml", group, ()) if "defaults" in content else content


def _read(file: Path, group: str, user_dirs: Sequence[Path]) -> dict[str, Any]:
    try:
        option = composed(file, CONF, user_dirs, group)
    except Unreadable as error:
        raise InputError(f"{group}/{file.name} cannot be read: {' '.join(str(error).split())}") from None
    if not isinstance(option, dict):
        raise InputError(f"{group}/{file.name} must hold keys and values.")
    return option


def as_directories(config_dir: ConfigDirs) -> list[str | Path]:
    return [config_dir] if isinstance(config_dir, str | Path) else list(config_dir)

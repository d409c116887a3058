"""The Hydra config groups: the packaged ones and those under the user's `--config-dir`."""

import sys
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError, safe_load

from sim.checks import InputError, require_choice

_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"  # a wheel, or a clone


class Catalog:
    def __init__(self, user_dirs: Sequence[str | Path] = ()) -> None:
        self.user_dirs = tuple(path for path in (Path(each).resolve() for each in user_dirs) if path != CONF)
        self._options: dict[tuple[str, str], dict[str, Any]] = {}
        for directory in self.user_dirs:
            if not directory.is_dir():
                raise InputError(f"The config directory {directory} does not exist.")
            if str(directory) not in sys.path:
                sys.path.append(str(directory))  # the users' own modules lie beside their YAML files

    def names(self, group: str) -> list[str]:
        """A subgroup such as `method/changepoint` also offers the user's options of its parent."""
        own = [directory / group.partition("/")[0] for directory in self.user_dirs]
        folders = [directory / group for directory in (CONF, *self.user_dirs)] + own
        return sorted({path.stem for folder in folders for path in folder.glob("*.yaml")})

    def option(self, group: str, name: str, key: str | None = None) -> dict[str, Any]:
        """The composed config of one option. `key` is what the user called the group."""
        if (group, name) not in self._options:
            require_choice(key or group.partition("/")[0], name, self.names(group))
            found = [each for each in (CONF, *self.user_dirs) if (each / group / f"{name}.yaml").exists()]
            if len(found) > 1:
                raise InputError(f"{found[1] / group / name}.yaml has a name that is taken. Rename it.")
            if CONF in found:
                self._options[group, name] = _packaged(group, name)
            else:
                self._options[group, name] = _compose(group if found else group.partition("/")[0], name, self.user_dirs)
        return self._options[group, name]

    def title(self, study: str) -> str:
        """Read without composing, which keeps the list of studies quick."""
        path = next(path for each in (CONF, *self.user_dirs) if (path := each / "study" / f"{study}.yaml").exists())
        try:
            return str(safe_load(path.read_bytes())["title"])
        except (YAMLError, KeyError, TypeError):
            return ""

    def run_defaults(self) -> dict[str, Any]:
        defaults: Any = OmegaConf.to_container(OmegaConf.load(CONF / "config.yaml"))
        return defaults


@cache
def _packaged(group: str, name: str) -> dict[str, Any]:
    return _compose(group, name, ())


def _compose(group: str, name: str, user_dirs: Sequence[Path]) -> dict[str, Any]:
    search_path = ",".join(f"'file://{directory.as_posix()}'" for directory in user_dirs)
    outer = GlobalHydra.instance().hydra  # the caller may be a Hydra application itself
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(CONF), version_base="1.3"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Hydra's advice on the style of defaults lists
            config = compose("config", [f"+{group}@option='{name}'", f"hydra.searchpath=[{search_path}]"])
        option: Any = OmegaConf.to_container(OmegaConf.create(config.get("option", {})), resolve=True)
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        raise InputError(f"{group}/{name}.yaml cannot be read: {' '.join(str(error).split())}") from None
    finally:
        GlobalHydra.instance().hydra = outer
    if not isinstance(option, dict):
        raise InputError(f"{group}/{name}.yaml must hold keys and values.")
    return option

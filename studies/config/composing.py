"""Read one option of a config group as plain values, without leaving a trace in a caller's own Hydra application."""

import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from studies.config import hydra_worker
from studies.config.references import references_in

_NULL_AS_KEY = re.compile(r"(^[ \t]*|[{,] *)null(?= *:\s)", re.MULTILINE)  # YAML would read it as no value
_INTERPOLATION = re.compile(r"(?<!\\)\$\{(?P<path>\.*[A-Za-z_][\w.\[\]]*(?=\})|[\w.]+:)?")
_TEXT_KEYS = ("title", "caption")

# While OmegaConf reads a file, these stand for the `${` and `}` that it is not to interpret. They are from Unicode's
# private area, and unlike braces they are also allowed without quotes inside YAML's {key: value} and [value].
_HIDDEN_OPENING = "\ue000"
_HIDDEN_CLOSING = "\ue001"


class Unreadable(Exception):
    """A YAML file cannot be read or composed. The message says why."""


def composed(file: Path, root: Path, user_dirs: Sequence[Path], group: str) -> Any:
    """Read a file of a `group`, together with the files under `root` or `user_dirs` that its `defaults` name.

    A reference to another entry of the file is resolved, as in Hydra. Any other `${key}` is left as it is: it refers to
    a key of the study, whose value may differ from cell to cell.
    """
    try:
        text = _prepared(file)
        content: Any = OmegaConf.to_container(OmegaConf.create(text))
        if "defaults" in content or "@package" in text:  # only these need Hydra, which is slow to start
            content = _composed_by_hydra(file, root, user_dirs, group)
        content = _with_file_references(content, OmegaConf.create(content))
        return _unhidden(OmegaConf.to_container(OmegaConf.create(content), resolve=True))
    except (OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        raise Unreadable(_unhidden(str(error))) from None
    except AssertionError:  # OmegaConf's answer to a file with a lone number
        return None


def _prepared(file: Path) -> str:
    """Read a file, and change what OmegaConf would refuse."""
    return _hidden(_NULL_AS_KEY.sub(r'\1"null"', file.read_text(encoding="utf-8-sig")))


def _hidden(text: str) -> str:
    """Hide references such as `${n}`, and LaTeX such as `${\\bf X}$`. Resolvers such as `${oc.env:HOME}` stay."""
    text = re.sub(r"(?<!\\)\$\{([A-Za-z_][\w.]*)\}", rf"{_HIDDEN_OPENING}\1{_HIDDEN_CLOSING}", text)

    def hide_unless_interpolation(match: re.Match[str]) -> str:
        return match[0] if match["path"] else _HIDDEN_OPENING

    return _INTERPOLATION.sub(hide_unless_interpolation, text)


def _unhidden(value: Any) -> Any:
    """Undo `_hidden` in a value, also inside its lists and dicts."""
    if isinstance(value, dict):
        return {_unhidden(key): _unhidden(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_unhidden(member) for member in value]
    if isinstance(value, str):
        return value.replace(_HIDDEN_OPENING, "${").replace(_HIDDEN_CLOSING, "}")
    return value


def _with_file_references(value: Any, file: Any, key: Any = None) -> Any:
    """Hand back to OmegaConf the references to other entries of the file."""
    if isinstance(value, dict):
        return {name: _with_file_references(member, file, name) for name, member in value.items()}
    if isinstance(value, list):
        return [_with_file_references(member, file, key) for member in value]
    if not isinstance(value, str):
        return value

    referred_to = {match[0] for match in references_in(_unhidden(value))}

    def restore(match: re.Match[str]) -> str:
        path = match[1]
        # A user's key can replace `reps` and the settings, and a title must then state the new value.
        is_left_for_later = key in _TEXT_KEYS and (path == "reps" or path.startswith("settings."))
        is_in_file = OmegaConf.select(file, path, default=file, throw_on_resolution_failure=False) is not file
        if is_in_file and _unhidden(match[0]) in referred_to and not is_left_for_later:
            return str(_unhidden(match[0]))
        return match[0]

    return re.sub(f"{_HIDDEN_OPENING}([\\w.]+){_HIDDEN_CLOSING}", restore, value)


def _composed_by_hydra(file: Path, root: Path, user_dirs: Sequence[Path], group: str) -> Any:
    """Compose a file with Hydra. It reads the files itself, so it gets prepared copies of those in this group."""
    with tempfile.TemporaryDirectory() as copies:
        for directory in reversed(user_dirs):
            for original in (directory / group).rglob("*.yaml"):
                copy = Path(copies, original.relative_to(directory))
                copy.parent.mkdir(parents=True, exist_ok=True)
                with suppress(OSError, UnicodeError):  # Hydra reports such a file if it needs it
                    copy.write_text(_prepared(original), encoding="utf-8")
        folders = [folder.as_posix() for folder in (Path(copies), *user_dirs)]
        compose = _in_another_process if _is_hydra_in_use() else hydra_worker.compose_option
        content, fault = compose(str(root), folders, group, file.stem)
    if fault:
        raise Unreadable(fault)
    return _with_hidden_references(content)


def _with_hidden_references(value: Any) -> Any:
    """Hide the references in built-in files too, which Hydra has read as they are."""
    if isinstance(value, dict):
        return {key: _with_hidden_references(member) for key, member in value.items()}
    return _hidden(value) if isinstance(value, str) else value


def _is_hydra_in_use() -> bool:
    """Tell whether the caller has a Hydra application of their own.

    Hydra's state is global, so that application would see, and disturb, a composition in this process.
    """
    from hydra.core.config_store import ConfigStore
    from hydra.core.global_hydra import GlobalHydra

    schemas = [name for name in ConfigStore.instance().list("") if name != "hydra" and not name.startswith("_")]
    return GlobalHydra.instance().is_initialized() or bool(schemas)


def _in_another_process(*arguments: Any) -> tuple[Any, str]:
    """Call `hydra_worker.compose_option` in a new Python process."""
    command = [sys.executable, "-P", hydra_worker.__file__]
    process = subprocess.run(command, input=pickle.dumps(arguments), capture_output=True)
    if process.returncode:
        return None, process.stderr.decode(errors="replace")[-300:]
    answer: tuple[Any, str] = pickle.loads(process.stdout)
    return answer

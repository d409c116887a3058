"""One option of a config group as plain values, without a trace in a caller's own Hydra application.

Hydra's state is global. Where the caller uses it, this file runs as a script, so it imports nothing of ftslab.
"""

import pickle
import re
import subprocess
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

_NULL_AS_KEY = re.compile(r"(^[ \t]*|[{,] *)null(?= *:\s)", re.MULTILINE)  # YAML would read it as no value


class Unreadable(Exception):
    """The message says why."""


def composed(file: Path, root: Path, user_dirs: Sequence[Path], group: str) -> Any:
    """The `file` of a `group` under `root` or `user_dirs`. One that draws on no other needs no Hydra, which is slow."""
    try:
        text = file.read_text(encoding="utf-8-sig")
        content: Any = OmegaConf.to_container(OmegaConf.create(_NULL_AS_KEY.sub(r'\1"null"', text)))
        if "defaults" in content or "@package" in text:
            compose = _by_another_process if _is_hydra_in_use() else _by_hydra
            content, fault = compose(str(root), [folder.as_posix() for folder in user_dirs], group, file.stem)
            if fault:
                raise Unreadable(fault)
        return OmegaConf.to_container(OmegaConf.create(content), resolve=True)
    except (OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        raise Unreadable(str(error)) from None
    except AssertionError:  # OmegaConf's answer to a file with a lone number
        return None


def _is_hydra_in_use() -> bool:
    from hydra.core.config_store import ConfigStore
    from hydra.core.global_hydra import GlobalHydra

    schemas = [name for name in ConfigStore.instance().list("") if name != "hydra" and not name.startswith("_")]
    return GlobalHydra.instance().is_initialized() or bool(schemas)


def _by_hydra(root: str, user_dirs: list[str], group: str, name: str) -> tuple[Any, str]:
    """The content, or else the reason why there is none."""
    from hydra import compose, initialize_config_dir
    from hydra.errors import HydraException

    search_path = ",".join(_quoted(f"file://{folder}".replace("${", r"\${")) for folder in user_dirs)
    overrides = [f"+{group}@option={_quoted(name)}", f"hydra.searchpath=[{search_path}]"]
    try:
        with initialize_config_dir(root, version_base="1.3"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Hydra's advice on the style of defaults lists
            config: Any = OmegaConf.to_container(compose("config", overrides))
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        return None, str(error)
    return config.get("option", {}), ""


def _by_another_process(*arguments: Any) -> tuple[Any, str]:
    done = subprocess.run([sys.executable, "-P", __file__], input=pickle.dumps(arguments), capture_output=True)
    return (None, done.stderr.decode(errors="replace")[-300:]) if done.returncode else pickle.loads(done.stdout)


def _quoted(text: str) -> str:
    """In the grammar of Hydra's overrides."""
    return "'" + text.replace("'", r"\'") + "'"


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(_by_hydra(*pickle.load(sys.stdin.buffer))))

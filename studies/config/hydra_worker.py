"""Compose one option with Hydra. This file also runs as a script, so it imports nothing of ftslab."""

import pickle
import sys
import warnings
from typing import Any


def compose_option(root: str, folders: list[str], group: str, name: str) -> tuple[Any, str]:
    """Return the option's content with its interpolations unresolved, or else the reason why there is none."""
    from hydra import compose, initialize_config_dir
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    search_path = ",".join(_quoted(f"file://{folder}".replace("${", r"\${")) for folder in folders)
    overrides = [f"+{group}@option={_quoted(name)}", f"hydra.searchpath=[{search_path}]"]
    try:
        with initialize_config_dir(root, version_base="1.3"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Hydra's advice on the style of defaults lists
            config: Any = OmegaConf.to_container(compose("config", overrides))
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        return None, str(error)
    return config.get("option", {}), ""


def _quoted(text: str) -> str:
    """Quote a text in the grammar of Hydra's overrides."""
    return "'" + text.replace("'", r"\'") + "'"


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(compose_option(*pickle.load(sys.stdin.buffer))))

"""Simulation and replication studies of functional time series: the public names of `sim` and `studies`.

Each is imported on first use.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim import *  # noqa: F403
    from studies import *  # noqa: F403

__version__ = "0.4.0"
_PACKAGES = ("studies", "sim")


def _require_own_packages() -> None:
    """Stop with a clear message if a user's file named `sim` or `studies` hides one of ftslab's packages."""
    for name in _PACKAGES:
        spec = find_spec(name)
        origin = Path(spec.origin) if spec and spec.origin else None
        if origin and origin.resolve() != (Path(__file__).parents[1] / name / "__init__.py").resolve():
            theirs = origin.parent if origin.stem == "__init__" else origin
            message = f"Your {theirs} shadows the package `{name}` of ftslab, so rename it."
            if sys.argv[0] == "-m" or Path(sys.argv[0]).stem == "ftslab":  # started as a command
                print(f"ftslab: error: {message}", file=sys.stderr)
                sys.exit(2)
            raise ImportError(message)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [each for package in _PACKAGES for each in import_module(package).__all__]
    if not name.startswith("_"):
        for package in _PACKAGES:
            module = import_module(package)
            if name in module.__all__:
                return getattr(module, name)
    raise AttributeError(f"module 'ftslab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]


_require_own_packages()

"""A user's file named `sim` would hide ftslab's package of that name, and give errors that make no sense."""

from importlib.util import find_spec
from pathlib import Path


def require_own_sim() -> None:
    spec = find_spec("sim")
    found = Path(spec.origin) if spec and spec.origin else None
    if found and found.resolve().parents[1] != Path(__file__).resolve().parents[2]:
        theirs = found.parent if found.stem == "__init__" else found
        raise ImportError(f"Your {theirs} shadows the package `sim` of ftslab, so rename it.")

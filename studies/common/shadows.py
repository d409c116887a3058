"""A user's file named `sim` would hide ftslab's package of that name, and give errors that make no sense."""

from importlib.util import find_spec
from pathlib import Path


def require_own_sim() -> None:
    """Raise `ImportError` if `import sim` would find a user's file in place of ftslab's package."""
    spec = find_spec("sim")
    origin = Path(spec.origin) if spec and spec.origin else None
    if origin and origin.resolve().parents[1] != Path(__file__).resolve().parents[2]:
        theirs = origin.parent if origin.stem == "__init__" else origin
        raise ImportError(f"Your {theirs} shadows the package `sim` of ftslab, so rename it.")

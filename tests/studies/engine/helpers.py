"""Data and functions that several test files share."""

from pathlib import Path


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}

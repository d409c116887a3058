"""Joining several series that were read one by one to a panel."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim import InputError, Panel
from studies.data.dataset import Dataset
from studies.data.remedies import NeedsKeys, give

_OTHER_SUFFIXES = (".md", ".html", ".pdf", ".png", ".py", ".r", ".yaml")  # of files that lie beside data in a folder


def listed_files(source: Any) -> dict[str, Any] | None:
    """Return the members of a panel by name if the source is a folder, a list of files or a dict, and else None."""
    if isinstance(source, Mapping):
        return {str(name): member for name, member in source.items()}
    if isinstance(source, str) and source.startswith("[") and source.endswith("]") and not Path(source).exists():
        source = [name.strip(" '\"") for name in source[1:-1].split(",")]
    if isinstance(source, str | Path) and Path(source).expanduser().is_dir():
        folder = Path(source).expanduser()
        source = [path for path in sorted(folder.iterdir()) if _may_hold_data(path)]
        if not source:
            raise InputError(f"{folder} is a directory without a file of curves.")
    if not isinstance(source, list | tuple) or not source or not all(isinstance(path, str | Path) for path in source):
        return None
    stem_counts = Counter(Path(path).stem for path in source)
    repeated = [stem for stem, count in stem_counts.items() if count > 1]
    if repeated:
        raise InputError(f"Two files would both be the series {repeated[0]}. Rename one, or leave it out.")
    return {Path(path).stem: path for path in source}


def panel_of(name: str, members: Mapping[str, Dataset]) -> Dataset:
    """Join series over the stretch of time that all have. Within it they must have the same curves and one grid."""
    first_name, first = next(iter(members.items()))
    if len(members) == 1:
        return first
    shared_labels = set.intersection(*(set(data.labels) for data in members.values()))
    if not shared_labels:
        spans = "; ".join(f"{member} from {data.labels[0]} to {data.labels[-1]}" for member, data in members.items())
        raise InputError(f"The series have no curve in common: {spans[:300]}.")

    stretches = {member: _stretch(data.labels, shared_labels) for member, data in members.items()}
    labels = first.labels[stretches[first_name]]
    for member, data in members.items():
        member_labels = data.labels[stretches[member]]
        if member_labels != labels:
            unshared = sorted(set(member_labels) ^ set(labels)) or ["that is out of order"]
            raise InputError(
                f"Only one of the series {first_name} and {member} has the curve {unshared[0]}, and a panel needs the "
                "same curves in all. Mend that, or leave it out with since or until."
            )
        if not _are_equal(data.curves.grid, first.curves.grid):
            difference = (
                f"The series {member} has {_grid_in_words(data)}, but {first_name} has {_grid_in_words(first)}."
            )
            cause = f"{difference} A panel needs one grid."
            if domain := _shared_domain([other.curves.grid for other in members.values()]):
                raise NeedsKeys(cause, give(domain=domain))
            raise InputError(cause)

    remarks = _joined_remarks(members)
    longer = [member for member, data in members.items() if len(data.labels) > len(labels)]
    if longer:
        remarks.append(f"The panel keeps the curves that all series have, so {', '.join(longer[:8])} lost some.")
    windows = {member: members[member].curves.window(part.start, part.stop) for member, part in stretches.items()}
    return Dataset(name, Panel(windows), labels, first.point_labels, tuple(remarks), findings=first.findings)


def _may_hold_data(path: Path) -> bool:
    """Tell whether an entry of a folder may be a file of curves, unlike a hidden file or a document."""
    is_hidden = path.name.startswith((".", "~$"))  # Excel's lock files start with ~$
    is_document = path.stem.lower() in ("readme", "license", "licence") or path.suffix.lower() in _OTHER_SUFFIXES
    return path.is_file() and not is_hidden and not is_document


def _stretch(labels: Sequence[str], shared_labels: set[str]) -> slice:
    """Return the positions from the first shared label to the last."""
    positions = [position for position, label in enumerate(labels) if label in shared_labels]
    return slice(positions[0], positions[-1] + 1)


def _are_equal(grid: np.ndarray, other: np.ndarray) -> bool:
    return len(grid) == len(other) and np.allclose(grid, other)


def _shared_domain(grids: Sequence[np.ndarray]) -> list[float] | None:
    """Return the interval that all grids cover, if they have the same points in it."""
    start = float(max(grid[0] for grid in grids))
    end = float(min(grid[-1] for grid in grids))
    parts = [grid[(grid >= start) & (grid <= end)] for grid in grids]
    if start < end and all(_are_equal(part, parts[0]) for part in parts):
        return [start, end]
    return None


def _grid_in_words(data: Dataset) -> str:
    return f"{len(data.point_labels)} points from {data.point_labels[0]} to {data.point_labels[-1]}"


def _joined_remarks(members: Mapping[str, Dataset]) -> list[str]:
    """List the remarks on the members, each after its member's name. One that holds for all is made once."""
    counts = Counter(remark for data in members.values() for remark in set(data.remarks))
    remarks = []
    for name, data in members.items():
        for remark in data.remarks:
            if counts[remark] == len(members):
                remarks.append(remark)
            else:
                remarks.append(f"{name}: {remark}")
    return list(dict.fromkeys(remarks))

"""Several series that were read one by one, as a panel."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim import InputError, Panel
from studies.data.dataset import Dataset

_NO_DATA = (".md", ".html", ".pdf", ".png", ".py", ".r", ".yaml")


def listed_files(source: Any) -> dict[str, Any] | None:
    """The members by name where the source is a folder, a list of files or a dict, and else None."""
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
    if twice := [stem for stem, count in Counter(Path(path).stem for path in source).items() if count > 1]:
        raise InputError(f"Two files would both be the series {twice[0]}. Rename one, or leave it out.")
    return {Path(path).stem: path for path in source}


def panel_of(name: str, members: Mapping[str, Dataset]) -> Dataset:
    """On the stretch that all members have. Within it they must have the same curves, and one grid."""
    if len(members) == 1:
        return next(iter(members.values()))
    (first_name, first), *_ = members.items()
    shared = set.intersection(*(set(data.labels) for data in members.values()))
    if not shared:
        spans = "; ".join(f"{own} from {data.labels[0]} to {data.labels[-1]}" for own, data in members.items())
        raise InputError(f"The series have no curve in common: {spans[:300]}.")
    stretches = {own: _stretch(data.labels, shared) for own, data in members.items()}
    labels = first.labels[stretches[first_name]]
    for own, data in members.items():
        if (other := data.labels[stretches[own]]) != labels:
            odd = sorted(set(other) ^ set(labels)) or ["that is out of order"]
            raise InputError(
                f"Only one of the series {first_name} and {own} has the curve {odd[0]}, and a panel needs the same "
                "curves in all. Mend that, or leave it out with since or until."
            )
        if data.curves.points != first.curves.points or not np.allclose(data.curves.grid, first.curves.grid):
            raise InputError(
                f"The series {own} has {_grid(data)}, but {first_name} has {_grid(first)}. A panel needs one grid; "
                "domain=[a,b] keeps a part."
            )
    remarks = _remarks(members)
    if longer := [own for own, data in members.items() if len(data.labels) > len(labels)]:
        remarks.append(f"The panel keeps the curves that all series have, so {', '.join(longer[:8])} lost some.")
    panel = Panel({own: data.curves.window(stretches[own].start, stretches[own].stop) for own, data in members.items()})
    return Dataset(name, panel, labels, first.point_labels, tuple(remarks), findings=first.findings)


def _may_hold_data(path: Path) -> bool:
    is_aside = path.name.startswith((".", "~$")) or path.stem.lower() in ("readme", "license", "licence")
    return path.is_file() and not is_aside and path.suffix.lower() not in _NO_DATA


def _stretch(labels: Sequence[str], shared: set[str]) -> slice:
    positions = [position for position, label in enumerate(labels) if label in shared]
    return slice(positions[0], positions[-1] + 1)


def _grid(data: Dataset) -> str:
    return f"{len(data.point_labels)} points from {data.point_labels[0]} to {data.point_labels[-1]}"


def _remarks(members: Mapping[str, Dataset]) -> list[str]:
    """One that holds for all members is made once."""
    counts = Counter(remark for data in members.values() for remark in set(data.remarks))
    remarks = (
        remark if counts[remark] == len(members) else f"{name}: {remark}"
        for name, data in members.items()
        for remark in data.remarks
    )
    return list(dict.fromkeys(remarks))

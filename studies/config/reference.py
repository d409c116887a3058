"""Find the cells that have a published value to be judged against."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sim.checks import InputError
from studies.common.labels import NOT_APPLICABLE, label
from studies.config.cells import CellConfig, Expander
from studies.config.overrides import Overrides, single
from studies.config.rules import with_rules
from studies.config.study import PartSpec
from studies.config.sweep import Sweep
from studies.data.downloads import DOWNLOADS, is_copy_of
from studies.data.options import READER_KEYS
from studies.published.places import CellGrid
from studies.published.user_table import PublishedTable, read_published


def published_file(config: Mapping[str, Any], overrides: Overrides, file: Path | None) -> Path | None:
    """Return the path of the user's published table. In a study's file it is relative to that file."""
    if "published" in overrides:
        return Path(single(overrides, "published"))
    if file and config.get("published"):
        return file.parent / str(config["published"])
    return None


def paper_cells(sweep: Sweep, keys: Overrides, expander: Expander) -> list[CellConfig]:
    """Make the study's own cells under the readings asked for, on the user's copy of its data set if it has one."""
    data = sweep.spec.settings.get("data")
    is_download = isinstance(data, str) and data in DOWNLOADS and bool(DOWNLOADS[data].digest)
    harmless = {"reading", "data", *READER_KEYS} if is_download else {"reading"}
    kept = {key: values for key, values in keys.items() if key in harmless}
    try:
        original = Sweep.of(sweep.spec, sweep.is_shipped, kept, expander.catalog)
        _, cells = expander.expand(with_rules(original, own_keys={}, where=""))
    except InputError:  # the user's own data need not suit the paper's settings
        return []
    if not is_download:
        return cells
    return [cell for cell in cells if is_copy_of(cell.experiment.settings()["data"].digest(), str(data))]


def own_table(file: Path, study: str, specs: Sequence[PartSpec], cells: Sequence[CellConfig]) -> PublishedTable:
    """Read the values that the user's published table has for the `cells`, and for those of the `specs`."""
    grids = [_grid_of(cell) for cell in cells]
    for spec in specs:
        axes = {axis: list(map(label, values)) for axis, values in spec.axes.items() if axis != "reading"}
        grids.append(CellGrid(axes))
    return read_published(file, study, grids)


def _grid_of(cell: CellConfig) -> CellGrid:
    """Describe one cell. Its other settings can be named by their paths, and by the keys that set them."""
    fixed: dict[str, str] = {}
    for entry in cell.entries:
        if entry.is_shown:
            names = [entry.path, *(setting.name for setting in entry.settings)]
            fixed |= dict.fromkeys(names, label(entry.value))
    axes = {axis: [text] for axis, text in cell.factors.items() if text != NOT_APPLICABLE}
    return CellGrid(axes, fixed | cell.factors)

"""Which cells have a published value to be judged against."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sim.checks import InputError
from studies.common.labels import label
from studies.config.cells import CellConfig, Expander
from studies.config.overrides import Overrides, single
from studies.config.study import PartSpec, Sweep
from studies.data.downloads import DOWNLOADS, is_copy_of
from studies.data.options import READER_KEYS
from studies.published.own import read_published
from studies.published.papers import PublishedCell


def published_file(config: Mapping[str, Any], overrides: Overrides, file: Path | None) -> Path | None:
    if "published" in overrides:
        return Path(single(overrides, "published"))
    return file.parent / str(config["published"]) if file and config.get("published") else None


def paper_cells(sweep: Sweep, keys: Overrides, expander: Expander) -> list[CellConfig]:
    """The study's own cells under the readings asked for, on a copy of its data set if it names one."""
    data = sweep.spec.settings.get("data")
    is_download = isinstance(data, str) and data in DOWNLOADS and bool(DOWNLOADS[data].digest)
    kept = {"reading", "data", *READER_KEYS} if is_download else {"reading"}
    original = Sweep.of(sweep.spec, sweep.is_shipped, {key: keys[key] for key in keys if key in kept}, expander.catalog)
    try:
        _, cells = expander.expand(original)
    except InputError:  # the user's own data need not suit the paper's settings
        return []
    return [
        cell for cell in cells if not is_download or is_copy_of(cell.experiment.settings()["data"].digest(), str(data))
    ]


def own_table(
    file: Path, study: str, specs: Sequence[PartSpec], cells: Sequence[CellConfig]
) -> dict[str, PublishedCell]:
    """Each of its rows must be a cell of one of the `specs`, or one of the `cells`."""
    axes = [{axis: values for axis, values in spec.axes.items() if axis != "reading"} for spec in specs]
    grids = [{axis: [label(value) for value in values] for axis, values in own.items()} for own in axes]
    return read_published(
        file, study, grids + [{axis: [text] for axis, text in cell.factors.items()} for cell in cells]
    )

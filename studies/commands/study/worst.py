"""`ftslab replay DIR worst=CRITERION`: figures of the replications in which a criterion came out worst."""

import re
from collections.abc import Sequence
from pathlib import Path

from studies.commands.study.inspection import inspection_of
from studies.config.overrides import Overrides, single
from studies.engine.replay import replays
from studies.report.figures.canvas import FigureFault, save_all
from studies.report.stored import StoredRun
from studies.report.worst import worst_replications
from studies.store.directory import Store


def write_worst(
    directory: str | Path, criterion: str, count: int, keys: Overrides, config_dirs: Sequence[str | Path] = ()
) -> str:
    """Compute the worst replications again, draw each into the run's folder `figures`, and return a text on them.

    Among the `keys`, `best` gives the criterion's target, and the axes select cells.
    """
    store = Store(directory)
    design = store.read_design()
    run = StoredRun(design, store.records({cell.key for cell in design.cells}), store.directory, {})
    where = {key: list(values) for key, values in keys.items() if key != "best"}
    best = single(keys, "best") if "best" in keys else None
    worst = worst_replications(run, criterion, count, best, where)

    stem = "worst_" + re.sub(r"[^\w.-]", "_", criterion)
    lines = [f"The replications with the worst {criterion}:"]
    for rank, row in enumerate(worst.to_dict("records"), start=1):
        reading = {"reading": [row["reading"]]} if "reading" in row else {}
        replay = next(replays(directory, row["cell"], row["rep"], reading, config_dirs))
        inspection = inspection_of(replay, row["cell"])
        lines.append(f"{rank}. {row['value']:.4g} in replication {row['rep']} of {row['cell']}")
        if inspection.difference:
            lines.append(f"   {inspection.difference}")
        drawing = inspection._drawing(f"{criterion} = {row['value']:.4g}")
        figure_name = f"{stem}_{rank}"
        image = store.directory / "figures" / f"{figure_name}.png"
        try:
            save_all({figure_name: drawing}, store.directory)
            lines.append(f"   {image}")
        except FigureFault as fault:
            lines.append(f"   {fault.faults[0]}")
    return "\n".join(lines)

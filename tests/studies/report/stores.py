"""Results from records that are written down here, so that a test needs no simulation."""

from itertools import product
from pathlib import Path

import numpy as np

from ftslab import Results
from studies.common.labels import NOT_APPLICABLE
from studies.store.design import Cell, Design, Part
from studies.store.records import CellRecords


class _StoreInMemory:
    directory = Path("nowhere")

    def __init__(self, design, records):
        self._design = design
        self._records = records

    def read_design(self):
        return self._design

    def records(self, keys):
        return self._records

    def damage_notes(self):
        return []


def results_of(axes, values, summary=None, reported=None, without=(), of_cell=None, notes=(), code=None, **of_part):
    """`values` gets a cell's factors and returns its records. The cells in `without` are excluded."""
    cells = []
    records = {}
    for levels in product(*axes.values()):
        if levels in without:
            continue
        factors = dict(zip(axes, levels, strict=True))
        name = "/".join(["s", *(f"{axis}={text}" for axis, text in factors.items() if text != NOT_APPLICABLE)])
        columns = values(**factors)
        count = len(next(iter(columns.values())))
        further = of_cell(**factors) if of_cell else {}
        cells.append(Cell(name, "main", "printed", factors, name, "0", count, reported or {}, **further))
        records[name] = CellRecords(np.arange(count), columns, np.zeros(count))
    layout = {"criteria": [], "rows": [*axes, "criterion"], "columns": [], "figures": []} | of_part
    part = Part("main", "", "any", list(axes), summary=summary, levels=axes, **layout)
    design = Design("s", "Title", 1, [part], cells, list(notes), {"printed": {}}, [])
    return Results(_StoreInMemory(design, records), code=code)


def around(mean, seed=0, spread=0.01, count=40):
    """Return values with exactly this mean."""
    noise = np.random.default_rng(seed).normal(0, spread, count)
    return mean + noise - noise.mean()


def bold_rows(table):
    """Return the labels of the rows that have a bold entry, in a table whose labels are all written."""
    rows = [line.strip("| ").split(" | ") for line in table.to_markdown().splitlines() if "**" in line]
    return [row[0] for row in rows]

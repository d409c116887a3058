"""The stored design keeps its types, and one of format 3 gains them."""

import json

from studies.common.notes import Note
from studies.store.design import Cell, Design, Part

PART = Part("table", "", "own.f", ["m", "kind"], [], [], [], [], "kind", "b", levels={"m": ["1", "2"]})
CELLS = [
    Cell("f/m=2/kind=a", "table", "printed", {"m": "2", "kind": "a"}, "k", "s", 1, {}, values={"m": 2, "kind": "a"}),
    Cell("f/m=1/kind=b", "table", "printed", {"m": "1", "kind": "b"}, "l", "s", 1, {}, values={"m": 1, "kind": "b"}),
]
DESIGN = Design("f", "", 1, [PART], CELLS, [Note("Take care.", "warning")], {}, [])


def stored():
    return json.loads(json.dumps(DESIGN.to_json()))


def test_a_design_is_read_as_it_was_written():
    design = Design.from_json(stored())
    assert design == DESIGN
    assert (design.cells[0].value("m"), design.notes[0].kind) == (2, "warning")
    assert design.levels(PART, "m") == ["1", "2"]


def test_format_3_gains_the_types_of_its_values():
    old = stored() | {"format_version": 3, "notes": ["Take care."]}
    for cell in old["cells"]:
        del cell["values"], cell["is_null"], cell["null_id"]
    design = Design.from_json(old)
    assert [cell.values for cell in design.cells] == [cell.values for cell in CELLS]
    assert (design.notes, design.parts[0].baseline_levels) == (["Take care."], {"kind": "b"})

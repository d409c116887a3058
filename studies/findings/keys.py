"""Check what a design's keys `claims`, `choose`, `estimand` and `plot` say, before any work is done."""

from sim.checks import listed, require_choice
from studies.store.design import Design


def require_valid_findings(design: Design) -> None:
    """Refuse findings that the design cannot give. Both `run` and `report` call this."""
    axes = {"reading", "series", *(axis for part in design.parts for axis in part.axes)}
    for part in design.parts:
        for axis in listed(part.choose.get("over", [])):
            require_choice("choose.over", axis, axes)

"""Check what a design's keys `claims`, `choose` and `estimand` say, before any work is done."""

from typing import Any

from sim.checks import InputError
from studies.findings.choice import ChoiceRequest
from studies.findings.claims import read_claims
from studies.findings.estimands import estimand_of
from studies.findings.selection import Selection, require_axis
from studies.store.design import Design

_PANEL_AXIS = "series"  # the results of a panel gain this axis, whose values the design does not have


def require_valid_findings(design: Design, inherited: Design | None = None) -> None:
    """Refuse findings that the design cannot give. Both `run` and `report` call this.

    `inherited` is the design before the user's keys were applied, if it may hold only some of its study's cells. The
    claims and choices that come from there need not find their cells, whereas those that the user has just given must.
    """
    inherited_parts = inherited.parts if inherited else []
    cells = [{"part": cell.part, "reading": cell.reading, **cell.factors} for cell in design.cells]
    for part in design.parts:
        estimand_of(part)  # reading it checks it
        for claim in read_claims(part.claims):
            if not any(other.claims.get(claim.name) == part.claims[claim.name] for other in inherited_parts):
                _require_in_design(f"In the claim {claim.name}", claim.axes, claim.selections, cells)
        if part.choose:
            request = ChoiceRequest.from_words(part.choose)
            if not any(other.choose == part.choose for other in inherited_parts):
                _require_in_design("In choose", request.over, [request.where], cells)
    if design.stop and not any(part.claims for part in design.parts):
        raise InputError("stop=decided runs until the study's claims are decided, but it has none. Add the key claims.")


def _require_in_design(place: str, axes: list[str], selections: list[Selection], cells: list[dict[str, Any]]) -> None:
    try:
        for axis in axes:
            if axis != _PANEL_AXIS:
                require_axis(axis, cells)
        for selection in selections:
            if _PANEL_AXIS not in selection.values:
                selection.require_known(cells)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None

"""Designs of earlier formats, brought up to date as they are read. Their records need no change."""

import json
from typing import Any

from sim.checks import InputError

FORMAT_VERSION = 4
NUMERICS_VERSION = 1  # part of every key: raise it with a change that moves the results of most methods
LATER_RECORDS = ("mae", "mape", "null_statistic")  # built-in experiments did not store them before format 3


def require_readable(version: int) -> None:
    """Refuse results that a later release has written."""
    if version > FORMAT_VERSION:
        raise InputError(f"These results have format version {version}, newer than {FORMAT_VERSION}. Upgrade ftslab.")


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """Turn the content of a design.json of any release into the fields of today's `Design`."""
    fields = dict(stored)
    version = fields.pop("format_version")
    require_readable(version)
    if version < 2:  # it had built-in experiments only, and a name for each study
        fields["parts"] = [part | {"summary": part["experiment"]} for part in fields["parts"]]
        study = "command/evaluate" if fields["study"] == "evaluate" else fields["study"]
        fields["requests"] = [request | {"study": study} for request in fields["requests"]]
    if version < 4:  # it had the axes' values as text only, and notes without a kind
        fields["cells"] = [cell | {"values": _typed_values(cell["factors"])} for cell in fields["cells"]]
        fields["notes"] = [{"text": text} for text in fields["notes"]]
    return fields


def _typed_values(factors: dict[str, str]) -> dict[str, Any]:
    """Recover numbers, Booleans and lists of them from their labels, which are written as in JSON."""
    values = {}
    for axis, text in factors.items():
        try:
            values[axis] = json.loads(text)
        except ValueError:
            values[axis] = text
    return values

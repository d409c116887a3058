"""Designs of earlier formats, brought up to date as they are read. Their records need no change."""

from typing import Any

from sim.checks import InputError

FORMAT_VERSION = 3
NUMERICS_VERSION = 1  # part of every key: raise it with a change that moves the results of most methods
LATER_RECORDS = ("mae", "mape", "null_statistic")  # built-in experiments did not store them before format 3


def require_readable(version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"These results have format version {version}, newer than {FORMAT_VERSION}. Upgrade ftslab.")


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """The fields of today's `Design`."""
    fields = dict(stored)
    version = fields.pop("format_version")
    require_readable(version)
    if version < 2:  # it had built-in experiments only, and a name for each study
        fields["parts"] = [part | {"summary": part["experiment"]} for part in fields["parts"]]
        study = "command/evaluate" if fields["study"] == "evaluate" else fields["study"]
        fields["requests"] = [request | {"study": study} for request in fields["requests"]]
    return fields

"""The stored form of the two failures that the engine itself records: a timeout, and the death of a worker.

As for any failure, the stored text is the name of an error, a colon and a message. The name and the `timeout=SECONDS`
in it are part of the store's format, and are read here alone.
"""

import re

_TIMED_OUT = "TimedOut"
_WORKER_DIED = "WorkerDied"


def timed_out(timeout: float | None) -> str:
    """Write the failure of a replication that took too long."""
    return f"{_TIMED_OUT}: the replication took over timeout={timeout:g} seconds"


def worker_died(timeout: float | None) -> str:
    """Write the failure of a replication that ended its worker, in a run with this timeout."""
    text = f"{_WORKER_DIED}: the replication ended its worker process, by a crash, an exit or for lack of memory"
    return f"{text} (under timeout={timeout:g})" if timeout else text


def is_fatal(failure: str | None) -> bool:
    """Say whether a failure was a hang or a crash, which is not repeated unless that is asked for."""
    return str(failure).partition(":")[0] in (_TIMED_OUT, _WORKER_DIED)


def had_lower_limit(failure: str, timeout: float | None) -> bool:
    """Say whether a hang or a crash happened under a lower timeout than this one."""
    match = re.search(r"timeout=([\d.e+-]+)", failure)
    if not (timeout and match and is_fatal(failure)):
        return False
    return float(match[1]) < float(f"{timeout:g}")

"""Studies, reports and the commands for users' own curves. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from studies.shadows import require_own_sim

if TYPE_CHECKING:
    from studies.api import audit, benchmark, merge_results, open_results, replay, run
    from studies.applied.api import changepoint, diagnose, evaluate, forecast, read
    from studies.applied.changepoint import ChangePoint
    from studies.applied.description import functional_bagplot, functional_boxplot, rainbow_plot
    from studies.applied.diagnose import Diagnosis
    from studies.applied.forecast import Forecast
    from studies.applied.reading import Reading
    from studies.archiving.packing import archive
    from studies.archiving.verifying import Verification, verify
    from studies.auditing.result import Audit
    from studies.data.dataset import Dataset
    from studies.data.sources import read_curves
    from studies.experiments.base import Draw, Experiment, Outcome
    from studies.report.journal import JournalTable
    from studies.report.results import Results
    from studies.rivals.chronos import Chronos, ChronosBands
    from studies.rivals.r import RBands, RPredictor, RProcess, RTest
    from studies.suite.leaderboard import Leaderboard

__all__ = [
    "Audit",
    "ChangePoint",
    "Chronos",
    "ChronosBands",
    "Dataset",
    "Diagnosis",
    "Draw",
    "Experiment",
    "Forecast",
    "JournalTable",
    "Leaderboard",
    "Outcome",
    "RBands",
    "RPredictor",
    "RProcess",
    "RTest",
    "Reading",
    "Results",
    "Verification",
    "archive",
    "audit",
    "benchmark",
    "changepoint",
    "diagnose",
    "evaluate",
    "forecast",
    "functional_bagplot",
    "functional_boxplot",
    "merge_results",
    "open_results",
    "rainbow_plot",
    "read",
    "read_curves",
    "replay",
    "run",
    "verify",
]


_MODULES = (  # the lightest first
    "experiments.base",
    "rivals.r",
    "rivals.chronos",
    "data.sources",
    "api",
    "applied.api",
    "applied.description",
    "suite.leaderboard",
    "auditing.result",
    "report.journal",
    "archiving.packing",
    "archiving.verifying",
)


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `ftslab --help` answers at once."""
    for path in _MODULES if name in __all__ else ():
        module = import_module(f"studies.{path}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'studies' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


require_own_sim()

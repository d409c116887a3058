"""The audit as a Python function."""

from typing import Any

from studies.commands.audit.result import Audit
from studies.commands.audit.running import run_audit
from studies.config.catalog import ConfigDirs, as_directories
from studies.config.overrides import from_python


def audit(*, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Audit:
    """Try stated probabilities on processes whose truth is known, as `ftslab audit` does.

    Parameters
    ----------
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        `claim` chooses among the claims. With a `predictor` or a `method`, by name or as an object, only that one is
        audited; without, all defaults are. `dynamics`, `grid`, `n`, `horizon` and `level` choose cases. The keys
        of `run` work too.

    Returns
    -------
    Audit

    Examples
    --------
    >>> import ftslab
    >>> audit = ftslab.audit(method=ftslab.BlockTest(), dynamics="independent", grid="even", n=50, reps=20, jobs=1)
    >>> audit.to_frame()[["claim", "nominal"]].values.tolist()
    [['size', 0.05]]
    """
    return run_audit(from_python(keys), as_directories(config_dir), progress)

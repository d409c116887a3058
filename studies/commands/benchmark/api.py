"""The benchmark as a Python function."""

from typing import Any

from studies.commands.benchmark.leaderboard import Leaderboard
from studies.commands.benchmark.running import run_benchmark
from studies.config.catalog import ConfigDirs, as_directories
from studies.config.overrides import from_python


def benchmark(*, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Leaderboard:
    """Rank predictors and band methods on the fixed suite, as `ftslab benchmark` does.

    Parameters
    ----------
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        `task`, `predictor` and `method` take lists, and `data` a directory with the real series' source files. The keys
        of `run` work too.

    Returns
    -------
    Leaderboard

    References
    ----------
    Hansen, Lunde and Nason (2011), for the confidence sets.

    Examples
    --------
    >>> import ftslab
    >>> board = ftslab.benchmark(task="unit_root", predictor="drift", reps=2, jobs=1)
    >>> board.to_frame()["status"].tolist()
    ['ok']
    """
    return run_benchmark(from_python(keys), as_directories(config_dir), progress)

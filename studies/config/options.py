"""The keys that steer a run and leave each replication as it is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice, require_count, require_flag, require_number
from studies.common.finding_keys import head_of, nested
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, single, whole

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600}
_LONGEST_TIMEOUT = 1e7  # seconds; the timers of some systems overflow above it


@dataclass(frozen=True)
class RunOptions:
    """The keys that every run takes. conf/config.yaml explains them, and holds their defaults."""

    seed: int
    jobs: int
    out: str | Path | None
    backend: str
    scheduler: str | None
    precision: float | Mapping[str, float] | None
    max_time: float | str | None
    timeout: float | None
    shard: str | None
    baseline: Any
    stop: str | None = None
    keep: bool = False
    retry: bool = False

    def __post_init__(self) -> None:
        require_count("seed", self.seed, 0)
        if self.jobs != -1:
            require_count("jobs", self.jobs)
        self._check_precision()
        require_number("timeout", self.timeout, 0, _LONGEST_TIMEOUT, rules=[None])
        if self.stop is not None:
            require_choice("stop", self.stop, ["decided"])
        require_flag("keep", self.keep)
        require_flag("retry", self.retry)
        _ = self.seconds, self.shard_of  # these refuse a bad max_time or shard
        if self.scheduler and self.backend != "dask":
            raise InputError("scheduler has no effect without backend=dask.")
        if self.shard and (self.precision or self.stop):
            key = "precision" if self.precision else "stop"
            raise InputError(f"{key} needs all replications in one place, so it cannot be used with shard.")

    def _check_precision(self) -> None:
        if not isinstance(self.precision, Mapping):
            require_number("precision", self.precision, above=0, rules=[None])
            return
        if not self.precision:
            raise InputError("precision must name a criterion, as in precision={coverage_uniform:0.01}.")
        for criterion, error in self.precision.items():
            require_number(f"precision.{criterion}", error, above=0)

    @classmethod
    def taken_from(cls, overrides: Overrides, catalog: Catalog) -> "RunOptions":
        """Lay the user's keys over the defaults. Keys that are no options are passed over."""
        single_keys = (RUN_KEYS - {"baseline"}) & overrides.keys()
        given = {key: single(overrides, key) for key in single_keys}
        baselines = {key: whole(values) for key, values in overrides.items() if head_of(key) == "baseline"}
        given["baseline"] = nested("baseline", None, baselines)
        # A criterion's name may hold a dot, as in precision.width.sd, so all that follows the first is the name.
        precisions = [key for key in overrides if key.startswith("precision.")]
        if precisions:
            earlier = given.get("precision", {})
            if not isinstance(earlier, Mapping):
                raise InputError(f"Give precision as one number or for each criterion, not also as {precisions[0]}.")
            by_criterion = {key.removeprefix("precision."): single(overrides, key) for key in precisions}
            given["precision"] = {**earlier, **by_criterion}

        values = catalog.run_defaults() | given
        backend = catalog.option("backend", str(values["backend"]))
        values |= {key: value for key, value in backend.items() if key == "backend" or key not in overrides}
        return cls(**values)

    def precision_of(self, criterion: str) -> float | None:
        """Return the standard error that a criterion is to reach, or None if it need reach none."""
        if isinstance(self.precision, Mapping):
            return self.precision.get(criterion)
        return self.precision

    @property
    def workers(self) -> int:
        """The number of processes that compute replications. `jobs=-1` means one for each core."""
        if self.backend == "serial":
            return 1
        if self.jobs != -1:
            return self.jobs
        import joblib

        return joblib.cpu_count()

    @property
    def in_process(self) -> bool:
        """Whether the run needs no worker. A `timeout` needs one, since only a worker can be ended in compiled code."""
        if self.backend == "serial":
            return True
        return self.backend != "dask" and self.workers == 1 and not self.timeout

    @property
    def seconds(self) -> float | None:
        """`max_time` in seconds. It is given in seconds, or ends in s, m or h."""
        match = re.fullmatch(r"(\d+\.?\d*)(s|m|min|h)", str(self.max_time))
        if match:
            require_number("max_time", float(match[1]), above=0)
            return float(match[1]) * _SECONDS[match[2]]
        require_number("max_time", self.max_time, above=0, rules=[None])
        return None if self.max_time is None else float(self.max_time)

    @property
    def shard_of(self) -> tuple[int, int]:
        """The shard's number, from 1, and the number of shards."""
        match = re.fullmatch(r"(\d+)/(\d+)", str(self.shard or "1/1"))
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"shard={self.shard} must be like 3/16: a number from 1 up to the number of shards.")
        return int(match[1]), int(match[2])

    def directory(self, study: str) -> Path:
        """Return the directory of the results."""
        if self.out is not None:
            return Path(self.out).expanduser()
        if self.shard:
            number, count = self.shard_of
            return Path("results") / f"{study}-shard{number}of{count}"
        return Path("results") / study


RUN_KEYS = {option.name for option in fields(RunOptions)}

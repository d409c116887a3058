"""The keys that steer a run and leave each replication as it is."""

import re
from dataclasses import dataclass, fields
from pathlib import Path

from sim.checks import InputError, require_count, require_number
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, single


@dataclass(frozen=True)
class RunOptions:
    """Documented in conf/config.yaml, which holds the defaults."""

    seed: int
    jobs: int
    out: str | Path | None
    backend: str
    scheduler: str | None
    precision: float | None
    max_time: float | str | None
    timeout: float | None
    shard: str | None
    baseline: str | float | None

    def __post_init__(self) -> None:
        require_count("seed", self.seed, 0)
        if self.jobs != -1:
            require_count("jobs", self.jobs)
        require_number("precision", self.precision, above=0, rules=[None])
        require_number("timeout", self.timeout, 0, 1e7, rules=[None])
        _ = self.seconds, self.shard_of
        if self.scheduler and self.backend != "dask":
            raise InputError("scheduler has no effect without backend=dask.")
        if self.precision and self.shard:
            raise InputError("precision needs all replications in one place, so it cannot be used with shard.")

    @classmethod
    def taken_from(cls, overrides: Overrides, catalog: Catalog) -> "RunOptions":
        values = catalog.run_defaults() | {key: single(overrides, key) for key in RUN_KEYS & overrides.keys()}
        backend = catalog.option("backend", str(values["backend"]))
        return cls(
            **values | {key: value for key, value in backend.items() if key == "backend" or key not in overrides}
        )

    @property
    def workers(self) -> int:
        if self.backend == "serial":
            return 1
        if self.jobs != -1:
            return self.jobs
        import joblib

        return joblib.cpu_count()

    @property
    def in_process(self) -> bool:
        """Only a worker can be ended when its compiled code hangs, so a `timeout` needs one."""
        return self.backend == "serial" or (self.backend != "dask" and self.workers == 1 and not self.timeout)

    @property
    def seconds(self) -> float | None:
        """`max_time` is in seconds, or ends in s, m or h."""
        match = re.fullmatch(r"(\d+\.?\d*)(s|m|min|h)", str(self.max_time))
        if match:
            return float(match[1]) * {"s": 1, "m": 60, "h": 3600}[match[2][0]]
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
        if self.out is not None:
            return Path(self.out).expanduser()
        return Path("results") / (study + ("-shard{}of{}".format(*self.shard_of) if self.shard else ""))


RUN_KEYS = {setting.name for setting in fields(RunOptions)}

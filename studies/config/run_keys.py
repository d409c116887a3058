"""The common keys of `run` as a type, so that an editor can complete them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict


class RunKeys(TypedDict, total=False):
    """The keys that most studies take. docs/studies.md explains them. Any parameter of a component is a key too."""

    reps: int
    seed: int
    jobs: int
    out: str | Path
    reading: str | Sequence[str]
    part: str | Sequence[str]

    process: Any
    predictor: Any
    method: Any
    data: Any
    n: int | Sequence[int]
    boot: int | Sequence[int]
    m: int | str | Sequence[int | str]
    p: int | str | Sequence[int | str]
    bandwidth: float | str | Sequence[float | str]
    horizon: int | Sequence[int]
    levels: float | Sequence[float]
    alpha: float | Sequence[float]
    jump: float | Sequence[float]

    derived: Mapping[str, str | Callable[..., Any]]
    exclude: Any
    null: Mapping[str, Any]

    measures: Mapping[str, str | Callable[..., Any]]
    criteria: str | Sequence[str]
    rows: str | Sequence[str]
    columns: str | Sequence[str]
    baseline: Any
    published: str | Path
    claims: Mapping[str, Mapping[str, Any]]
    choose: Mapping[str, Any]
    estimand: Mapping[str, Any]
    plot: str | Mapping[str, Any]

    precision: float | Mapping[str, float]
    stop: Literal["decided"] | None
    max_time: float | str
    timeout: float
    retry: bool
    keep: bool
    backend: str
    scheduler: str
    shard: str
